"""The stages between the coupling w and the law: the integral term, limits, and the anchor.

    v' = integral_gain·w − leak·v
    r  = limit(w + v)          speed, acceleration, position and clearance
    z' = r                     the anchor: where σ should be by now
    σ' = r + μ·(z − σ)

All are in the outputs' units, with one row for each channel of each agent.
"""

from collections.abc import Sequence

import numpy as np

from .setup import Tuning, gather

HUGE = 1e30  # no limit. Unlike infinity, it can be multiplied by 0
CATCH_UP = 1.05  # times speed_limit: how fast a machine may return to its anchor
CUT_OFF_LEAK = 2.0  # per second while a neighbour is lost, so that no group runs on by itself
APPROACH = 4.0  # per second: the last stretch to the workspace's edge closes at this rate


def clip(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """`numpy.clip`, at a third of its cost on short arrays."""
    return np.maximum(np.minimum(values, high), low)


def trail(surface_gains: Sequence[float]) -> float:
    """k_2/k_1: the seconds by which the output trails σ at a steady speed."""
    first, second, *_ = *surface_gains, 1.0, 0.0
    return second / first


class Governor:
    def __init__(self, tunings: Sequence[Tuning]) -> None:
        self._gain = gather(tunings, "anchor_gain")
        self._degree = gather(tunings, "degree")
        self._speed = np.minimum(gather(tunings, "speed_limit"), HUGE)
        self._acceleration = np.minimum(gather(tunings, "acceleration_limit"), HUGE)
        self._low, self._high = np.clip(gather(tunings, "workspace"), -HUGE, HUGE).T.copy()
        self._fenced = bool((self._high - self._low < 2 * HUGE).any())
        self._loose = self._gain == 0
        self._any_loose = not self._gain.all()
        lag = np.array([trail(tuning.surface_gains) for tuning in tunings])
        self._per_speed = 1 + self._gain * lag
        self._most = CATCH_UP * self._speed * self._per_speed
        self._integral_gain = gather(tunings, "integral_gain")
        self._leak = gather(tunings, "leak")
        self._integrates = bool(self._integral_gain.any())
        self._leaking = self._leak
        self._integral, self._excess = np.zeros((2, len(lag)))  # v, and what limits took of w + v
        self.anchor, self.travel, self._allowed = np.zeros((3, len(lag)))  # z, ∫r
        self._wish, self._rate, self._before, self._pressed, self._slew = np.zeros((5, len(lag)))

    def hold(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """Anchor these rows at their outputs."""
        self.anchor[rows] = outputs[rows]

    def _size(self, values: np.ndarray) -> np.ndarray:
        return np.abs(values)

    def _bounded(self, values: np.ndarray, most: np.ndarray) -> np.ndarray:
        return clip(values, -most, most)

    def couple(self, pull: np.ndarray, cut_off: np.ndarray | None) -> None:
        """Hold w. A row goes no faster than lets it stop before it meets its neighbours."""
        braking = np.sqrt(self._acceleration * self._size(pull) / np.maximum(self._degree, 1e-12))
        self._wish = self._bounded(pull, np.minimum(self._speed, braking))
        if self._integrates and cut_off is not None:
            self._leaking = self._leak + np.where(cut_off, CUT_OFF_LEAK, 0.0)

    def advance(self, step: float) -> None:
        """Let time pass. The anchor waits for a machine that is already doing all that it may."""
        moved = self._rate * step
        if np.count_nonzero(self._pressed):
            moved[self._rate * self._pressed > 0] = 0.0
        self.anchor += moved
        self.travel += moved
        if self._integrates:
            blocked = (self._wish * self._excess > 0) | (self._wish * self._pressed > 0)
            grown = self._integral + np.where(blocked, 0.0, self._integral_gain * self._wish * step)
            self._integral = self._bounded(grown / (1 + self._leaking * step), self._speed)
        self._before = self._rate
        self._slew = self._acceleration * step

    def target(self, surface: np.ndarray) -> np.ndarray:
        """Where each output is heading: z, or σ for a row with no anchor."""
        return np.where(self._loose, surface, self.anchor) if self._any_loose else self.anchor

    def drive(
        self, outputs: np.ndarray, surface: np.ndarray, idle: np.ndarray | None
    ) -> np.ndarray:
        """σ'. Of its two parts, the one that asks for speed is limited, and the damping is not."""
        if self._integrates:
            unlimited = self._wish + self._integral
            wish = self._steer(self._bounded(unlimited, self._speed), surface)
            self._excess = np.where(np.abs(unlimited - wish) > 1e-9, unlimited - wish, 0.0)
        else:
            wish = self._steer(self._wish, surface)
        self._rate = self._before + self._bounded(wish - self._before, self._slew)
        if idle is not None:
            self._rate[idle] = self._integral[idle] = 0.0
        asked = self._rate + self._gain * (self.anchor - outputs)
        allowed = self._allowed = self._bounded(asked, self._most)
        self._pressed = asked - allowed
        return allowed - self._gain * (surface - outputs)

    @property
    def speeds(self) -> np.ndarray:
        """Those that the outputs were last asked for."""
        return self._allowed / self._per_speed

    def press(self, directions: np.ndarray) -> None:
        """Tell which way each command is saturated, by the sign; 0 where it is not."""
        self._pressed = np.where(directions, directions, self._pressed)

    def _steer(self, wish: np.ndarray, surface: np.ndarray) -> np.ndarray:
        """Keep within the workspace."""
        if not self._fenced:
            return wish
        target = self.target(surface)
        return clip(wish, -self._braking(target - self._low), self._braking(self._high - target))

    def _braking(self, room: np.ndarray) -> np.ndarray:
        room = np.maximum(room, 0.0)
        return np.minimum(APPROACH * room, np.sqrt(self._acceleration * room))

    def held_back(self, surface: np.ndarray, nearness: np.ndarray) -> np.ndarray:
        """The rows that stand at the workspace's edge, and are pulled beyond it."""
        target = self.target(surface)
        pulled = np.abs(self._wish) > self._degree * nearness
        return pulled & (
            np.where(self._wish > 0, self._high - target, target - self._low) < nearness
        )
