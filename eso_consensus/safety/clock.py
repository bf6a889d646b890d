"""The robot's time, which in a simulator is not that of the processes that drive it."""


class Moment(float):
    """A time on the robot's clock that also knows the steady clock's.

    All that concerns the robot is judged by the first, and the life of a process by the second.
    """

    steady: float


def steady_time(now: float) -> float:
    """For a plain number, the two times are the same."""
    return now.steady if isinstance(now, Moment) else now


class RobotClock:
    """Runs with the steady clock until a simulator tells the time. It never goes back."""

    def __init__(self) -> None:
        self.told: float | None = None  # the simulator's last word, in seconds
        self._seconds = 0.0

    def follow(self, seconds: float) -> bool:
        """Take the simulator's time. Return whether that went back, as it does at a reset."""
        step = 0.0 if self.told is None else seconds - self.told
        self.told = seconds
        self._seconds += max(0.0, step)
        return step < 0

    def at(self, steady: float) -> Moment:
        if self.told is None:
            self._seconds = steady
        moment = Moment(self._seconds)
        moment.steady = steady
        return moment
