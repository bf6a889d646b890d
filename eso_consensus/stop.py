"""Turns the signals that end a process into a flag."""

import signal


class StopFlag:
    """True once SIGINT, SIGTERM or SIGHUP has arrived. The process then stops in its own time."""

    def __init__(self) -> None:
        self._raised = False
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._raise)

    def _raise(self, *_: object) -> None:
        self._raised = True

    def __bool__(self) -> bool:
        return self._raised
