"""Finds a joint that its own command drives away, before it has gained much speed.

With the wrong sign, a joint gains speed against its command, and as much as that should have taken
away. A load that grows can look the same. So the command is then reversed for a moment. A sound
joint goes faster under that push, and the law takes over again. One that slows has the wrong sign.
"""

import math
from collections import deque
from collections.abc import Generator
from typing import NamedTuple

SPEED_TIME = 0.01  # seconds over which a speed is measured
WINDOW = 0.035  # seconds over which the changes of speed and of command are compared, at order 2
# These are shares of the joint's speed budget.
SLOWEST = 0.6  # of a joint that is suspect
FASTEST = 3.0  # likewise. A blow gives more
LEAST_IMPULSE = 0.5  # by which the command must have grown
TEST_SPEED = 1.1  # that the push should add
GAINS = 0.3, 2.5  # of input_gain, between which the command explains the change of speed
PUSH = 0.4  # of the full command
USUAL_TIME = 1.0  # seconds over which the input that holds its load is averaged
TRUST_TIME = 0.5  # seconds for which a joint is not tested again


class Sample(NamedTuple):
    time: float
    output: float
    impulse: float  # ∫ b·u dt, of all inputs so far


class SignTest:
    """For one joint of order 2 or 3. Inputs are b·u, and an age counts samples back from now."""

    def __init__(
        self, order: int, budget: float, authority: float, delay: float, step: float
    ) -> None:
        self._order = order
        self._budget = budget
        self._push = PUSH * authority
        push_time = ((order - 1) * TEST_SPEED * budget / self._push) ** (1 / (order - 1))
        self._push_samples = max(2, round(push_time / step))
        self._span = max(2, round((SPEED_TIME if order == 2 else push_time / 2) / step))
        self._lag = max(1, round(delay / step)) + self._span // 2  # until an input shows as a speed
        self._window = max(2, round(WINDOW / step) if order == 2 else self._push_samples)
        self._length = 2 * max(self._window, self._push_samples) + self._lag + self._span + 1
        self._samples: deque[Sample] = deque(maxlen=self._length)
        self._usual_input = 0.0
        self._trusted_until = 0.0
        self._test: Generator[float, None, None] | None = None
        self.failed = False

    def reset(self, load: float) -> None:
        self._usual_input = load
        self._samples.clear()
        self._trusted_until = 0.0
        self._test = None
        self.failed = False

    def note(self, step: float, output: float, last_input: float) -> None:
        """Take a sample. `last_input` was given for this `step`."""
        time, _, impulse = self._samples[-1] if self._samples else (0.0, 0.0, 0.0)
        self._samples.append(Sample(time + step, output, impulse + step * last_input))
        if self._test is None:
            self._usual_input += (last_input - self._usual_input) * step / (step + USUAL_TIME)

    def input(self, error: float, may_begin: bool) -> float | None:
        """The input in place of the law's, or None. `error` leads to the setpoint."""
        if self._test is None:
            samples = self._samples
            is_due = len(samples) == self._length and samples[-1].time >= self._trusted_until
            if not (may_begin and is_due and self._is_suspect(error)):
                return None
            self._test = self._pushes(math.copysign(1.0, self._speed(0)))
        if (push := next(self._test, None)) is None:
            self._test = None
        return push

    def _speed(self, age: int) -> float:
        earlier = self._samples[-1 - age - self._span]
        later = self._samples[-1 - age]
        return (later.output - earlier.output) / (later.time - earlier.time)

    def _seconds(self, age: int) -> float:
        return self._samples[-1].time - self._samples[-1 - age].time

    def _mean_input(self, first_age: int, last_age: int) -> float:
        earlier = self._samples[-1 - first_age]
        later = self._samples[-1 - last_age]
        return (later.impulse - earlier.impulse) / (later.time - earlier.time)

    def _earlier_input(self) -> float:
        return self._mean_input(2 * self._window + self._lag, self._window + self._lag)

    def _is_suspect(self, error: float) -> bool:
        speed = self._speed(0)
        if not SLOWEST < abs(speed) / self._budget < FASTEST:
            return False
        window = self._window
        lag = self._lag
        growth = self._mean_input(window + lag, lag) - self._earlier_input()
        opposed = (self._mean_input(lag + self._span, lag) - self._usual_input) * speed < 0
        opposed &= (self._mean_input(window + lag, 0) - self._usual_input) * speed < 0
        if growth * speed >= 0 or not opposed:
            return False
        if self._order == 3:  # the effect of so small a change is lost in the noise
            return speed * error < 0 < speed * (speed - self._speed(2 * window))
        if speed * (speed - self._speed(window)) <= 0:
            return False
        given = self._mean_input(window + lag, 0) - self._earlier_input()
        if abs(given) * self._seconds(window + lag) < LEAST_IMPULSE * self._budget:
            return False
        change = speed - 2 * self._speed(window) + self._speed(2 * window)
        return GAINS[0] < -change / (growth * self._seconds(window)) < GAINS[1]

    def _pushes(self, way: float) -> Generator[float, None, None]:
        """Push it on the way that it goes. At order 3, that leaves an acceleration to take back."""
        count = self._push_samples
        hold = self._usual_input
        for _ in range(count * (self._order - 2)):  # to learn the acceleration that it has
            yield hold
        for _ in range(self._lag + count):
            yield hold + way * self._push
        gained = self._speed(0) - self._speed(count)
        if self._order == 3:
            gained -= self._speed(count) - self._speed(2 * count)
        expected = self._push * self._seconds(count) ** (self._order - 1) / (self._order - 1)
        is_wrong = way * gained < -GAINS[0] * expected
        if is_wrong or self._order == 3:
            for _ in range(self._lag + count):
                yield hold - way * self._push
        if self._order == 2:  # a blow, or friction, could not also reverse the second push
            for age in 0, count // 2:  # gradually, and not at once
                regained = way * (self._speed(age) - self._speed(count))
                is_wrong &= GAINS[0] * (1 - age / count) < regained / expected < GAINS[1]
        self.failed = is_wrong
        self._trusted_until = self._samples[-1].time + TRUST_TIME
