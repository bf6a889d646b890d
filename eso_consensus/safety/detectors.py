"""Watches whether a machine answers its commands as the law assumes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..control.setup import Axis, Machine, gather
from .supervisor import Event

PATIENCE = 0.25  # seconds for any machine to begin to move, on top of its delay
CONFIRMATION = 0.08  # seconds: a push, or a break from friction, takes this long to show as motion
LEAST_SHARE = 0.1  # of the motion or the effect that was asked for: less is no response
MARGIN = 0.03  # of the limit, on top of the swing that reverses friction
WINDUP_MARGIN = 0.2  # the same for a machine that moves, whose load also changes
BRISK = 50.0  # times its stillness, per second: a lag in speed that is no noise
CATCHING_UP = 1 / 3  # of a lag in speed: a machine that has gained this much responds
LOSING_TIME = 0.08  # seconds of losing ground, on top of twice the delay
SWING = 0.4  # of the limit, to either side of the mean command
REVERSALS = 8  # such swings within about MEMORY make an oscillation
MEMORY = 1.0  # seconds

CAUSES = {
    Event.RUNAWAY: (
        "runs away against its command. The sign of input_gain is wrong, its controller is not "
        "active, or its load is beyond command_limit."
    ),
    Event.NO_RESPONSE: (
        "does not move as commanded. It is blocked, its sensor is frozen, or its controller is "
        "not active. If it only sticks, raise hardware.friction or hardware.blocked_timeout."
    ),
    Event.OSCILLATION: (
        "oscillates. Its true gain is far above input_gain, or its delay is above "
        "hardware.delay. Run identify, or raise observer.epsilon."
    ),
}


class Motion(NamedTuple):
    """What was asked and what happened. Each is positive upwards in the output."""

    engaged: np.ndarray
    share: np.ndarray  # the command, from −1 to 1
    outputs: np.ndarray
    travel: np.ndarray  # the distance asked for so far
    speeds: np.ndarray
    asked_speeds: np.ndarray
    effect: np.ndarray  # y^(r), in shares of what the full command should give


class Response:
    """One row for each channel of each agent."""

    def __init__(
        self, axes: Sequence[Axis], machines: Sequence[Machine], loaded: bool, sloth: np.ndarray
    ) -> None:
        """`machines` has one item for each row. `loaded` commands also hold an unknown load.

        `sloth` is the seconds that a sound machine may need to move by more than its stillness.
        """
        self._stillness = gather(axes, "stillness")
        self._loaded = loaded
        self._timeout = gather(machines, "blocked_timeout")
        delay = gather(machines, "delay")
        self._brisk = BRISK * self._stillness
        self._paired = machines[0].base is not None  # a base moves if its x or its y does
        self._may_fault = np.isfinite(self._timeout)
        self._patience = np.where(self._may_fault, PATIENCE + delay + sloth, np.inf)
        self._losing_time = LOSING_TIME + 2 * delay
        self._reversal = 2 * gather(axes, "friction")
        # Where each row was when it last moved, and its mean command.
        self._place, self._travel, self._share, self._mean = np.zeros((4, len(axes)))
        self._load = np.zeros(len(axes))  # the mean command while it kept up
        self._speed = np.zeros(len(axes))  # when it fell behind
        self._still, self._straining, self._losing, self._lagging = np.zeros((4, len(axes)))
        self._waited, self._pushing, self._side, self._reversals = np.zeros((4, len(axes)))

    def check(self, step: float, now: Motion) -> dict[Event, np.ndarray]:
        """Return the rows at fault, `step` seconds after the last check."""
        full = now.engaged & (np.abs(now.share) >= 1)
        self._mean += (now.share - self._mean) * (step / (step + MEMORY))
        return {
            Event.RUNAWAY: self._running(step, full, now),
            Event.NO_RESPONSE: self._standing(step, full, now) | self._winding(step, now),
            Event.OSCILLATION: self._swinging(step, now),
        }

    def _running(self, step: float, full: np.ndarray, now: Motion) -> np.ndarray:
        """It moves against its full command, and does not slow down."""
        if np.count_nonzero(full):
            against = now.share * now.speeds < -LEAST_SHARE * self._brisk
            full = full & against & (now.share * now.effect < 0)
        self._losing = np.where(full, self._losing + step, 0.0)
        return self._losing > self._losing_time

    def _standing(self, step: float, full: np.ndarray, now: Motion) -> np.ndarray:
        """It was asked to move, the command has grown by more than friction takes, and it stands.

        Without the asking, that would be a load that grows slowly.
        """
        asked = np.abs(now.travel - self._travel)
        moved = np.abs(now.outputs - self._place) > self._stillness + LEAST_SHARE * asked
        if self._paired:
            moved = moved.reshape(-1, 2).any(axis=1).repeat(2)
        self._straining = np.where(full & ~moved, self._straining + step, 0.0)
        moved |= ~now.engaged | (np.abs(now.speeds) > 2 * self._brisk)
        np.copyto(self._place, now.outputs, where=moved)
        np.copyto(self._travel, now.travel, where=moved)
        self._still = np.where(moved, 0.0, self._still + step)
        if self._loaded:  # a machine that has just stopped may have done so under any command
            np.copyto(self._share, now.share, where=self._still < PATIENCE / 2)
        grown = np.abs(now.share - self._share) > self._reversal + MARGIN
        wanted = full | (asked > 2 * self._stillness)
        pushing = full | (grown & wanted)
        self._pushing = np.where(pushing & ~moved, self._pushing + step, 0.0)
        self._waited = np.where(wanted & ~moved, self._waited + step, 0.0)
        stuck = (self._pushing > CONFIRMATION) & (self._waited > self._patience)
        return stuck | (self._straining > self._timeout)

    def _winding(self, step: float, now: Motion) -> np.ndarray:
        """It moves, but as it likes: far more command than it needed brings it no nearer."""
        lag = now.asked_speeds - now.speeds
        behind = now.engaged & (np.abs(lag) > self._brisk)
        if self._loaded:
            # Until it engages, its load shows as its fall.
            load = np.where(now.engaged, now.share, now.share - now.effect)
            self._load += np.where(behind, 0.0, (load - self._load) * (step / (step + LOSING_TIME)))
        if np.count_nonzero(behind):
            side = np.sign(lag)
            behind &= side * (now.share - self._load) > self._reversal + WINDUP_MARGIN
            behind &= side * now.speeds < LEAST_SHARE * np.abs(lag)
            # Caught in mid-swing, it has a load that was never learnt. But it gains speed.
            np.copyto(self._speed, now.speeds, where=self._lagging == 0)
            behind &= side * (now.speeds - self._speed) < CATCHING_UP * np.abs(lag)
            behind &= self._may_fault & (side * now.effect < LEAST_SHARE)
        self._lagging = np.where(behind, self._lagging + step, 0.0)
        return self._lagging > 2 * self._losing_time

    def _swinging(self, step: float, now: Motion) -> np.ndarray:
        excess = now.share - self._mean
        turned = (np.abs(excess) > SWING) & (excess * self._side <= 0)
        np.copyto(self._side, excess, where=turned)
        kept = self._reversals * (MEMORY / (step + MEMORY))
        self._reversals = np.where(now.engaged, kept + turned, 0.0)
        return self._reversals > REVERSALS
