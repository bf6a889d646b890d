"""Keeps a setpoint from jumping when the agent itself has been held up."""

LEAST_STRIDE = 0.03  # seconds. A gap or a burst that is no longer than this is a driver's jitter
SMOOTHING = 0.1  # the weight of one sample in the usual step


class Pacing:
    """Decides how far the setpoint moves on for each sample.

    After a pause, either one long step comes, or a burst of samples that have waited in a queue.
    The robot got no commands meanwhile, so the setpoint must not make up for that time.
    """

    def __init__(self, step: float) -> None:
        self._usual_step = step
        self._last_arrival: float | None = None
        self._backlog = 0.0  # seconds by which the sample in hand is older than the newest

    def stride(self, step: float, arrival: float | None) -> float:
        """Seconds of motion for a sample `step` after the last. It is 0 for an old sample."""
        usual = self._usual_step
        longest = max(LEAST_STRIDE, 2 * usual)
        self._usual_step += SMOOTHING * (min(step, longest) - usual)
        stride = step if step <= longest else usual
        last_arrival = self._last_arrival
        self._last_arrival = arrival
        if arrival is None or last_arrival is None:
            return stride
        lateness = arrival - last_arrival - step
        if lateness > -step / 2:
            self._backlog = lateness if lateness > longest else 0.0
            return stride
        self._backlog += lateness  # it came hard on the heels of the last, from the queue
        return 0.0 if self._backlog > usual / 2 else stride
