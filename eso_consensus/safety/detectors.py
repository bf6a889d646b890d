"""Fault detectors. Each watches for one way in which a robot fails to answer its commands.

Every array has one row for each channel of each agent.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from typing import NamedTuple

import numpy as np

from ..arrays import floats, whole_agents
from ..scenario.batch import Batch
from .envelope import Envelope
from .supervisor import Event

# Of the motion or the effect that was asked for. Friction and a gain that is 40% off leave more.
LEAST_RESPONSE = 0.1
# Times the noise band, per second. The observer's speed estimate has less noise than this.
SPEED_THRESHOLD = 50.0
# Seconds for a push, or a break from friction, to show as motion.
REACTION_TIME = 0.08

# Seconds between checks while anything is suspect. The quickest detector needs five of them.
CHECK_INTERVAL = 0.015

NO_RESPONSE = (
    "does not move as commanded. It is blocked, its sensor is frozen, or its controller is "
    "not active. If it only sticks, raise hardware.friction or hardware.blocked_timeout. "
    "If it is only slow, lower speed_limit."
)


class Motion(NamedTuple):
    """What was asked and what happened. Each is positive upwards in the output."""

    engaged: np.ndarray
    share: np.ndarray  # the command, from −1 to 1
    saturated: np.ndarray  # engaged, and at full command
    outputs: np.ndarray
    travel: np.ndarray  # the distance asked for so far
    speeds: np.ndarray
    desired_speeds: np.ndarray
    effect: np.ndarray  # y^(r), in shares of what the full command should give


class Detector(ABC):
    """Watches for one fault. `ResponseMonitor` runs it, and makes an alarm of its finding."""

    event: Event
    cause: str  # it follows the channel's name

    @abstractmethod
    def check(self, step: float, now: Motion) -> np.ndarray | None:
        """The rows at fault, `step` seconds after the last check. None if none is suspect."""

    def warning(self, row: int) -> str:
        """What it has seen that is no fault. Like the cause, it follows the channel's name."""
        return ""


class Stopwatch:
    """For each row, the seconds for which a condition has held without a break."""

    def __init__(self, rows: int) -> None:
        self._zeros = np.zeros(rows)
        self.seconds = self._zeros

    def run(self, step: float, condition: np.ndarray) -> np.ndarray:
        if self.seconds is self._zeros:  # it was not watched, and may only just have begun
            step = min(step, CHECK_INTERVAL)
        self.seconds = (self.seconds + step) * condition
        return self.seconds

    def reset(self) -> None:
        self.seconds = self._zeros


def _speed_thresholds(batch: Batch) -> np.ndarray:
    return SPEED_THRESHOLD * floats(keys.noise_band for keys in batch.hardware)


def _loop_times(batch: Batch) -> np.ndarray:
    """Seconds for a change of the command to act, and to show in the observer."""
    return REACTION_TIME + 2 * floats(keys.delay for keys in batch.hardware)


def _friction_swings(batch: Batch) -> np.ndarray:
    """The share of the command that takes a robot from sticking one way to slipping the other."""
    return 2 * floats(keys.friction for keys in batch.hardware)


class Runaway(Detector):
    """Finds a robot that moves against its full command, and does not slow down."""

    event = Event.RUNAWAY
    cause = (
        "runs away against its command. The sign of input_gain is wrong, its controller is not "
        "active, or its load is beyond command_limit."
    )

    def __init__(self, batch: Batch) -> None:
        self._least_speeds = LEAST_RESPONSE * _speed_thresholds(batch)
        self._timeouts = _loop_times(batch)  # by then, a push that has ended is being braked
        self._losing = Stopwatch(len(self._timeouts))
        self._last: Motion | None = None

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        last = self._last or now
        self._last = now
        if not np.count_nonzero(now.saturated):
            self._losing.reset()
            return None
        moves_against = now.share * now.speeds < -self._least_speeds
        moves_against &= now.share * (now.outputs - last.outputs) < 0  # the estimate alone may lag
        speeds_up = now.share * now.effect < 0
        same_way = now.share * last.share >= 0  # a command that reverses is oscillating
        losing = now.saturated & moves_against & speeds_up & same_way
        return self._losing.run(step, losing) > self._timeouts


class Standstill(Detector):
    """Finds a blocked robot or a frozen sensor, by a reading that stands still.

    The robot is asked to move, its command has grown by more than friction takes, and it stands.
    Without the asking, that would be a load that grows slowly. To stand at full command for
    `blocked_timeout` is also a fault.
    """

    event = Event.NO_RESPONSE
    cause = NO_RESPONSE
    START_TIME = 0.25  # seconds for any robot to begin to move, on top of its delay
    MARGIN = 0.03  # of the limit, on top of friction, for the noise on the command

    def __init__(self, batch: Batch, envelope: Envelope) -> None:
        """A joint that is tested by the impulse limit is judged here only at full command."""
        rows = len(batch)
        lag = envelope.lag
        tested = envelope.holds_load and batch.order == 2
        self._holds_load = envelope.holds_load
        self._width = batch.width if envelope.moves_as_one else 1
        self._noise_bands = floats(keys.noise_band for keys in batch.hardware)
        self._clearly_moving = 2 * _speed_thresholds(batch)
        self._least_growth = math.inf if tested else _friction_swings(batch) + self.MARGIN
        dead_times = floats(keys.delay for keys in batch.hardware)
        self._blocked_timeouts = floats(
            math.inf if keys.gripper else keys.blocked_timeout for keys in batch.hardware
        )
        self._blocked_timeouts = np.maximum(self._blocked_timeouts, 2 * dead_times)
        # A quarter of the full command takes this long to move it by twice its noise band.
        order = batch.order
        authority = batch.authority
        response_times = (8 * math.factorial(order) * self._noise_bands / authority) ** (1 / order)
        patience = self.START_TIME + dead_times + response_times + lag
        # Beyond its dead time, a slow process needs about as long again to turn round.
        patience = np.maximum(patience, 2 * dead_times)
        self._patience = np.where(np.isfinite(self._blocked_timeouts), patience, np.inf)

        # The range of its outputs since it last moved, and the travel asked for and command then.
        self._lowest = np.zeros(rows)
        self._highest = np.zeros(rows)
        self._rest_travel = np.zeros(rows)
        self._rest_share = np.zeros(rows)
        self._standing = Stopwatch(rows)
        self._straining = Stopwatch(rows)  # at full command
        self._pushing = Stopwatch(rows)  # harder than friction explains
        self._waiting = Stopwatch(rows)  # since it was asked to move

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        asked = np.abs(now.travel - self._rest_travel)
        least_motion = self._noise_bands + LEAST_RESPONSE * asked
        # The range counts, as a push can put a moving robot back where it was.
        self._lowest = np.minimum(self._lowest, now.outputs)
        self._highest = np.maximum(self._highest, now.outputs)
        moved = self._highest - self._lowest > least_motion
        if self._width > 1:
            moved = whole_agents(moved, self._width)
        straining = now.saturated & ~moved
        moved |= ~now.engaged | (np.abs(now.speeds) > self._clearly_moving)
        standing = ~moved
        self._note_rest(step, now, moved, standing)

        wanted = standing & (now.saturated | (asked > 2 * self._noise_bands))
        if not np.count_nonzero(wanted | straining):
            for stopwatch in self._straining, self._pushing, self._waiting:
                stopwatch.reset()
            return None
        grown = np.abs(now.share - self._rest_share) > self._least_growth
        pushed = self._pushing.run(step, wanted & (now.saturated | grown)) > REACTION_TIME
        waited = self._waiting.run(step, wanted) > self._patience
        blocked = self._straining.run(step, straining) > self._blocked_timeouts
        return (pushed & waited) | blocked

    def _note_rest(self, step: float, now: Motion, moved: np.ndarray, standing: np.ndarray) -> None:
        np.copyto(self._lowest, now.outputs, where=moved)
        np.copyto(self._highest, now.outputs, where=moved)
        np.copyto(self._rest_travel, now.travel, where=moved)
        if self._holds_load:  # a robot that has just stopped may have done so under any command
            just_stopped = self._standing.run(step, standing) < self.START_TIME / 2
            np.copyto(self._rest_share, now.share, where=just_stopped)


class Windup(Detector):
    """Finds a robot that moves, but not as asked: far more command brings it no nearer."""

    event = Event.NO_RESPONSE
    cause = NO_RESPONSE
    MARGIN = 0.2  # of the limit, on top of friction, as the load of a robot changes while it moves
    CATCHING_UP = 1 / 3  # of its lag in speed. A robot that has gained this much responds

    def __init__(self, batch: Batch, holds_load: bool) -> None:
        self._holds_load = holds_load
        self._speed_thresholds = _speed_thresholds(batch)
        self._least_growth = _friction_swings(batch) + self.MARGIN
        self._enabled = np.array([not keys.may_be_blocked for keys in batch.hardware])
        self._timeouts = 2 * _loop_times(batch)  # for a push to be felt, and then to be overcome
        rows = len(self._timeouts)
        self._load = np.zeros(rows)  # the mean command while it kept up
        self._first_speeds = np.zeros(rows)  # when it fell behind
        self._lagging = Stopwatch(rows)

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        lag = now.desired_speeds - now.speeds
        behind = now.engaged & (np.abs(lag) > self._speed_thresholds)
        if self._holds_load:
            self._learn_load(step, now, behind)
        if not np.count_nonzero(behind):
            self._lagging.reset()
            return None
        side = np.sign(lag)
        np.copyto(self._first_speeds, now.speeds, where=self._lagging.seconds == 0)
        pushes_hard = side * (now.share - self._load) > self._least_growth
        makes_no_headway = side * now.speeds < LEAST_RESPONSE * np.abs(lag)
        has_no_effect = side * now.effect < LEAST_RESPONSE
        # Caught in mid-swing, a sound robot has a load that was never learnt. But it gains speed.
        gains_no_speed = side * (now.speeds - self._first_speeds) < self.CATCHING_UP * np.abs(lag)
        deaf = behind & pushes_hard & makes_no_headway & has_no_effect & gains_no_speed
        return self._lagging.run(step, deaf & self._enabled) > self._timeouts

    def _learn_load(self, step: float, now: Motion, behind: np.ndarray) -> None:
        load = now.share - now.effect * ~now.engaged  # until it engages, its load shows as its fall
        change = (load - self._load) * (step / (step + REACTION_TIME))
        self._load += change * ~behind


class NoHeadway(Detector):
    """A robot with a body gets nowhere, although it rocks or slides as it pushes."""

    event = Event.NO_RESPONSE
    cause = NO_RESPONSE
    WINDOW = 2.0  # seconds, over which rocking averages out
    LEAST_DISTANCE = 0.2  # metres asked for in that time. Less is lost in rocking, or in a push
    LEAST_HEADWAY = 0.25  # of that distance. Wheels that slip on a floor still make more

    def __init__(self, batch: Batch) -> None:
        self._width = batch.width
        self._enabled = np.array([not keys.may_be_blocked for keys in batch.hardware])
        self._time = 0.0
        self._asked = np.zeros(len(self._enabled))  # ∫ desired speed
        self._engaged_for = Stopwatch(len(self._enabled))
        self._history: deque[tuple[float, np.ndarray, np.ndarray]] = deque()

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        self._time += step
        self._asked = self._asked + now.desired_speeds * step
        self._history.append((self._time, self._asked, now.outputs))
        while self._time - self._history[0][0] > self.WINDOW:
            self._history.popleft()
        _, asked_then, outputs_then = self._history[0]
        asked = (self._asked - asked_then).reshape(-1, self._width)
        moved = (now.outputs - outputs_then).reshape(-1, self._width)
        distances_squared = (asked * asked).sum(axis=1)
        stuck = (asked * moved).sum(axis=1) < self.LEAST_HEADWAY * distances_squared
        stuck &= distances_squared > self.LEAST_DISTANCE**2
        judged = self._enabled & (self._engaged_for.run(step, now.engaged) > self.WINDOW)
        return stuck.repeat(self._width) & judged if stuck.any() else None
