"""The stages between the coupling w and the law: limits, and the anchor.

    r  = limit(w)              speed, acceleration and position
    z' = r                     the anchor: where σ should be by now
    σ' = r + μ·(z − σ)

All are in the outputs' units, with one row for each channel of each agent.
"""

from collections.abc import Sequence

import numpy as np

from ..setup import Tuning, gather

HUGE = 1e30  # no limit. Unlike infinity, it can be multiplied by 0
CATCH_UP = 1.05  # times speed_limit: how fast a machine may return to its anchor
APPROACH = 4.0  # per second: the last stretch to the workspace's edge closes at this rate


def clip(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """`numpy.clip`, at a third of its cost on short arrays."""
    return np.maximum(np.minimum(values, high), low)


class Governor:
    def __init__(self, tunings: Sequence[Tuning]) -> None:
        self._gain, self._degree = gather(tunings, "anchor_gain"), gather(tunings, "degree")
        self._speed = np.minimum(gather(tunings, "speed_limit"), HUGE)
        self._acceleration = np.minimum(gather(tunings, "acceleration_limit"), HUGE)
        self._low, self._high = np.clip(gather(tunings, "workspace"), -HUGE, HUGE).T.copy()
        self._fenced = bool((self._high - self._low < 2 * HUGE).any())
        self._loose, self._any_loose = self._gain == 0, not self._gain.all()
        # At a steady speed the output trails σ by k_2/k_1 seconds.
        lag = np.array([(*t.surface_gains, 1, 0)[1] / (*t.surface_gains, 1)[0] for t in tunings])
        self._per_speed = 1 + self._gain * lag
        self._most = CATCH_UP * self._speed * self._per_speed
        self._least = -self._most
        self.anchor, self.travel, self._allowed = np.zeros((3, len(lag)))  # z, ∫r
        self._wish, self._rate, self._before, self._pressed, self._slew = np.zeros((5, len(lag)))

    def hold(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """Anchor these rows at their outputs."""
        self.anchor[rows] = outputs[rows]

    def couple(self, pull: np.ndarray) -> None:
        """Hold w. A row goes no faster than lets it stop before it meets its neighbours."""
        braking = np.sqrt(self._acceleration * np.abs(pull) / (2 * self._degree))
        most = np.minimum(self._speed, braking)
        self._wish = clip(pull, -most, most)

    def advance(self, step: float) -> None:
        """Let time pass. The anchor waits for a machine that is already doing all that it may."""
        moved = np.where(self._rate * self._pressed > 0, 0.0, self._rate * step)
        self.anchor += moved
        self.travel += moved
        self._before, self._slew = self._rate, self._acceleration * step

    def target(self, surface: np.ndarray) -> np.ndarray:
        """Where each output is heading: z, or σ for a row with no anchor."""
        return np.where(self._loose, surface, self.anchor) if self._any_loose else self.anchor

    def drive(
        self, outputs: np.ndarray, surface: np.ndarray, idle: np.ndarray | None
    ) -> np.ndarray:
        """σ'. Of its two parts, the one that asks for speed is limited, and the damping is not."""
        wish = self._wish
        if self._fenced:
            target = self.target(surface)
            wish = clip(
                wish, -self._braking(target - self._low), self._braking(self._high - target)
            )
        self._rate = clip(wish, self._before - self._slew, self._before + self._slew)
        if idle is not None:
            self._rate[idle] = 0.0
        asked = self._rate + self._gain * (self.anchor - outputs)
        allowed = self._allowed = clip(asked, self._least, self._most)
        self._pressed = asked - allowed
        return allowed - self._gain * (surface - outputs)

    @property
    def speeds(self) -> np.ndarray:
        """Those that the outputs were last asked for."""
        return self._allowed / self._per_speed

    def press(self, directions: np.ndarray) -> None:
        """Tell which way each command is saturated, by the sign; 0 where it is not."""
        self._pressed = np.where(directions, directions, self._pressed)

    def _braking(self, room: np.ndarray) -> np.ndarray:
        room = np.maximum(room, 0.0)
        return np.minimum(APPROACH * room, np.sqrt(self._acceleration * room))

    def held_back(self, surface: np.ndarray, nearness: np.ndarray) -> np.ndarray:
        """The rows that stand at the workspace's edge, and are pulled beyond it."""
        target, pulled = self.target(surface), np.abs(self._wish) > self._degree * nearness
        return pulled & (
            np.where(self._wish > 0, self._high - target, target - self._low) < nearness
        )
