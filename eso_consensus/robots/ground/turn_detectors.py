"""Fault detectors for the turns of a differential base. Its position shows none of these."""

import numpy as np

from ...arrays import floats
from ...safety.detectors import Detector, Motion, Stopwatch
from ...safety.supervisor import Event
from ...scenario.batch import Batch

CLEAR_TURN = 0.1  # rad/s, which is well above the noise of a heading from odometry
SMOOTHING = 0.15  # seconds over which both rates are averaged


class Turns:
    """The rates of turn that the bases were sent and that they made, with an item for each."""

    def __init__(self, batch: Batch, lag: float) -> None:
        """A sound base may trail its commands by `lag`, beyond its delay."""
        self.width = batch.width
        self.patience = floats(keys.delay for keys in batch.hardware)[:: self.width] + lag
        self.sent = np.zeros(len(batch.members))
        self.made = np.zeros(len(batch.members))

    def note(self, step: float, sent: np.ndarray, made: np.ndarray) -> None:
        share = step / (step + SMOOTHING)
        self.sent = self.sent + share * (sent - self.sent)
        self.made = self.made + share * (made - self.made)

    @property
    def opposed(self) -> np.ndarray:
        clear = np.minimum(np.abs(self.sent), np.abs(self.made)) > CLEAR_TURN
        return clear & (self.sent * self.made < 0)

    def rows(self, bases: np.ndarray) -> np.ndarray | None:
        return bases.repeat(self.width) if bases.any() else None


class NoTurn(Detector):
    """It is told to turn, and does not. It would wait for ever to face its way."""

    event = Event.NO_RESPONSE
    cause = "does not turn."
    TIMEOUT = 1.5  # seconds. Even a slow driver takes less to pass through a standstill

    def __init__(self, turns: Turns, batch: Batch) -> None:
        self._turns = turns
        may_be_blocked = [keys.may_be_blocked for keys in batch.hardware[:: batch.width]]
        self._timeouts = np.where(may_be_blocked, np.inf, self.TIMEOUT + turns.patience)
        self._standing = Stopwatch(len(batch.members))

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        told = np.abs(self._turns.sent) > 3 * CLEAR_TURN
        stands = told & (np.abs(self._turns.made) < CLEAR_TURN)
        return self._turns.rows(self._standing.run(step, stands) > self._timeouts)


class WrongTurn(Detector):
    """It turns against its command, ever faster. A base that only lags would be slowing down."""

    event = Event.RUNAWAY
    cause = "turns the wrong way."

    def __init__(self, turns: Turns) -> None:
        self._turns = turns
        self._first_rates = np.zeros(len(turns.made))  # when it began to oppose
        self._opposing = Stopwatch(len(turns.made))

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        rates = np.abs(self._turns.made)
        np.copyto(self._first_rates, rates, where=self._opposing.seconds == 0)
        lasting = self._opposing.run(step, self._turns.opposed) > 2 * self._turns.patience
        return self._turns.rows(lasting & (rates > self._first_rates + CLEAR_TURN))


class Weaving(Detector):
    """It still turns one way long after it was told to turn the other, and so swings past its way.

    That is too slow for `Oscillation`. A base that is led along a slalom turns as it is told.
    """

    event = Event.OSCILLATION
    cause = "weaves."
    LONGEST = 0.5  # seconds of that, beyond its lag, within about MEMORY. A bump takes less
    MEMORY = 30.0  # seconds, for a swing takes several

    def __init__(self, turns: Turns) -> None:
        self._turns = turns
        self._opposing = Stopwatch(len(turns.made))
        self._late_for = np.zeros(len(turns.made))

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        turns = self._turns
        late = self._opposing.run(step, turns.opposed) > turns.patience
        self._late_for = self._late_for * self.MEMORY / (self.MEMORY + step) + step * late
        self._late_for *= now.engaged[:: turns.width]
        return turns.rows(self._late_for > self.LONGEST)
