"""What a monitor sees, and the thresholds by which it judges that."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import floats
from ...scenario.batch import Batch
from ..envelope import Envelope
from ..supervisor import Event

# Of the motion or the effect that was asked for. Friction and a gain that is 40% off leave more.
LEAST_RESPONSE = 0.1
# Times the noise band, per second. The observer's speed estimate has less noise than this.
SPEED_THRESHOLD = 50.0
REACTION_TIME = 0.08  # seconds for a push, or a break from friction, to show as motion
START_TIME = 0.25  # seconds for any robot to begin to move, on top of its delay
CHECK_INTERVAL = 0.015  # seconds between checks while anything is suspect. Each monitor needs five

HEADING_NOISE = 0.02  # rad, within which a heading from odometry stays
CLEAR_TURN = 0.3  # rad/s. A base that is told to turn this fast counts as at its full command
TURN_TIMEOUT = 1.5  # seconds. Even a slow driver takes less to pass through a standstill


class Motion(NamedTuple):
    """What was asked and what happened, with an item for each row. Each is positive upwards."""

    engaged: np.ndarray
    share: np.ndarray  # the command, from −1 to 1
    saturated: np.ndarray  # engaged, and at full command
    outputs: np.ndarray
    travel: np.ndarray  # the distance asked for so far
    speeds: np.ndarray
    desired_speeds: np.ndarray
    effect: np.ndarray  # y^(r), in shares of what the full command should give
    distances_to_go: np.ndarray | float = math.inf  # to the setpoint


@dataclass(frozen=True)
class Track:
    """The thresholds for some rows: the robots' outputs, or the headings of bases that turn."""

    width: int  # rows that move as one body
    noise_band: np.ndarray
    loop_time: np.ndarray  # seconds for a change of the command to act, and to show
    patience: np.ndarray  # seconds for which it may stand while it is asked to move
    blocked_timeout: np.ndarray  # the same at full command. It is infinite if it may be blocked
    friction: np.ndarray  # the share of the command that takes it from sticking to slipping back
    firm_share: float = 1.0  # of the command, against which no sound robot keeps speeding up
    holds_load: bool = False
    is_tested: bool = False  # whether the impulse limit tests it with pushes while it stands

    def __len__(self) -> int:
        return len(self.noise_band)

    @property
    def speed_threshold(self) -> np.ndarray:
        return SPEED_THRESHOLD * self.noise_band


def output_track(batch: Batch, envelope: Envelope) -> Track:
    noise_band = floats(keys.noise_band for keys in batch.hardware)
    delay = floats(keys.delay for keys in batch.hardware)
    may_be_blocked = [keys.may_be_blocked for keys in batch.hardware]
    blocked_timeout = floats(keys.blocked_timeout for keys in batch.hardware)
    # A quarter of the full command takes this long to move it by twice its noise band.
    order = batch.order
    response_time = (8 * math.factorial(order) * noise_band / batch.authority) ** (1 / order)
    patience = START_TIME + delay + response_time + envelope.lag
    if batch.scenario.follows_paths and not (envelope.holds_load or envelope.moves_as_one):
        patience = blocked_timeout  # its setpoint waits, so it may be held for a moment
    return Track(
        width=batch.width if envelope.moves_as_one else 1,
        noise_band=noise_band,
        loop_time=REACTION_TIME + 2 * delay,
        # Beyond its dead time, a slow process needs about as long again to turn round.
        patience=np.where(may_be_blocked, np.inf, np.maximum(patience, 2 * delay)),
        blocked_timeout=np.where(may_be_blocked, np.inf, np.maximum(blocked_timeout, 2 * delay)),
        friction=2 * floats(keys.friction for keys in batch.hardware),
        holds_load=envelope.holds_load,
        is_tested=envelope.takes_a_force(order),
    )


def heading_track(batch: Batch, envelope: Envelope) -> Track:
    """It has a row for each base."""
    bases = batch.hardware[:: batch.width]
    lag = floats(keys.delay for keys in bases) + envelope.lag
    may_be_blocked = [keys.may_be_blocked for keys in bases]
    return Track(
        width=1,
        noise_band=np.full(len(bases), HEADING_NOISE),
        loop_time=2 * lag,
        patience=np.full(len(bases), np.inf),
        blocked_timeout=np.where(may_be_blocked, np.inf, TURN_TIMEOUT + lag),
        friction=np.zeros(len(bases)),
        firm_share=1 / 3,
    )


class Monitor(ABC):
    event = Event.NO_RESPONSE

    @abstractmethod
    def check(self, step: float, now: Motion) -> np.ndarray | None:
        """The rows at fault, `step` seconds after the last check. None if none is suspect."""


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
