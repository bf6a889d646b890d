"""The setpoint of robots that follow paths. Its speed and acceleration are fed forward.

The law moves σ = y + c₁·y' + c₂·y'' + …, where a servo's delay adds to c₁. For y to be on the
path, σ must therefore run ahead of it:

    rate = p' + c₁·p'' + c₂·p''' + μ·(c₁·p' + c₂·p'') + μ·(p − y),    with derivatives by the time
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import NO_LIMIT, Bound, clip, floats
from ..links.topology import Topology
from ..robots.interface import Interface
from ..safety.barrier import closing_speeds
from ..safety.impulse import MARGIN
from ..scenario.batch import Batch
from .journey import Journey
from .limits import APPROACH_RATE
from .setpoint import SetpointGenerator

SPEED_TIME = 0.05  # seconds over which the speed of a robot that trails is averaged
STUCK_SHARE = 0.2  # of the gentle command. A robot that is slower than that stands


class PathSetpoints(SetpointGenerator):
    """The anchor is the path's point, but for a gap that closes within the robot's limits."""

    def __init__(self, batch: Batch, journeys: Sequence[Journey], robot: Interface) -> None:
        super().__init__(batch, [Topology(one.topology.name, {}) for one in journeys], robot)
        rows = len(batch)
        self._journeys = journeys
        self._rows = [slice(row, row + batch.width) for row in range(0, rows, batch.width)]
        gains = floats((*c.surface_gains, 1.0, 0.0, 0.0)[:3] for c in batch.channels)
        self._horizons = self._lags + robot.horizons  # c₁
        self._curvatures = gains[:, 2] / gains[:, 0]  # c₂
        self._accelerations = np.minimum(self._acceleration_limit.most, NO_LIMIT)
        self._full_speeds = np.minimum(self._speed_limit.most, NO_LIMIT)
        self._following_errors = floats(c.following_error for c in batch.channels)
        self._gap = np.zeros(rows)  # from the path to the anchor
        self._closing = np.zeros(rows)  # its speed
        self._bends = np.zeros(rows)  # p''
        self._jerks = np.zeros(rows)
        self._measured = np.zeros(rows)
        self._measured_speeds = np.zeros(rows)
        self._allowed_paces = [1.0] * len(journeys)
        self._gentle: Bound | None = None
        envelope = robot.envelope
        if not (envelope.holds_load or envelope.integrates_input or self.navigator):
            shares = floats(keys.friction + MARGIN for keys in batch.hardware)
            self._gentle = Bound(
                shares * floats(c.command_limit for c in batch.channels), self._norm
            )
        if self.navigator and batch.scenario.clearance != 0:
            self.navigator.largest_jumps = self._following_errors[:: batch.width]

    def see(self, outputs: np.ndarray, step: float) -> None:
        """Take the sample, and let the setpoints move on to it."""
        change = outputs - self._measured
        self._measured_speeds = (SPEED_TIME * self._measured_speeds + change) / (SPEED_TIME + step)
        self._measured = outputs.copy()
        if self.navigator:
            self.navigator.advance(step, self._idle)
        self._close_the_gap(step)
        velocity = self._closing.copy()
        last_bends = self._bends
        self._bends = np.zeros(len(last_bends))
        before = self.anchor
        self.anchor = before + self._closing * step
        paces = np.minimum(self._speed_limit.most, NO_LIMIT) / self._full_speeds
        for journey, rows, allowed in zip(
            self._journeys, self._rows, self._allowed_paces, strict=True
        ):
            last = journey.target
            most = min(allowed, paces[rows].min())
            jumped = journey.advance(step, self.anchor[rows], outputs[rows], most)
            if journey.target is None:
                self._gap[rows] = 0.0
                continue
            place, speed, self._bends[rows] = journey.target
            if not (jumped or last is None):
                self.anchor[rows] += place - last[0]
            self._gap[rows] = 0.0 if journey.rests else self.anchor[rows] - place
            velocity[rows] += speed
        self._velocity = velocity
        self._jerks = (self._bends - last_bends) / (step or math.inf)
        self.travel = self.travel + self.anchor - before

    def _close_the_gap(self, step: float) -> None:
        """A robot that was moved while it was not engaged goes straight back to its path."""
        if not (np.count_nonzero(self._gap) or np.count_nonzero(self._closing)):
            return
        sizes = self._norm.size(self._gap)
        speeds = closing_speeds(sizes, self._accelerations, APPROACH_RATE)
        wanted = self._speed_limit.apply(-self._gap * speeds / np.maximum(sizes, 1e-30))
        if self.navigator:
            wanted = wanted * np.repeat(self._allowed_paces, self._batch.width)
        change = self._accelerations * step
        self._closing = clip(wanted, self._closing - change, self._closing + change)

    def advance(self, step: float) -> None:
        """It waits for the sample."""

    def set_error(self, error: np.ndarray, cut_off: np.ndarray | None) -> None:
        """There is none."""

    def rate(
        self, outputs: np.ndarray, setpoint: np.ndarray, idle: np.ndarray | None
    ) -> np.ndarray:
        velocity = self._velocity
        ahead = self._horizons * velocity + self._curvatures * self._bends
        pull = self._rate_limit.apply(self._anchor_gain * (self.anchor + ahead - outputs))
        self._rate = velocity + self._horizons * self._bends + self._curvatures * self._jerks + pull
        if self.navigator:
            self._allowed_paces = self.navigator.follow(velocity, setpoint, outputs).tolist()
        self._idle = idle
        self._saturation = self._shortfall = self.strained = None
        return self._rate

    def restrain(self, u: np.ndarray) -> np.ndarray:
        """A held drive is waited for, but its sensor may be frozen. So it is only asked gently."""
        if self._gentle is None:
            return u
        trails = np.abs(self.anchor - self._measured) >= self._following_errors
        if not np.count_nonzero(trails):
            return u
        stuck = trails & (np.abs(self._measured_speeds) < STUCK_SHARE * self._gentle.most)
        self.strained = stuck
        return np.where(stuck, self._gentle.apply(u), u)

    @property
    def desired_speeds(self) -> np.ndarray:
        return self._velocity * self.navigator.driven_shares if self.navigator else self._velocity

    def warnings(self, rows: range, setpoint: np.ndarray) -> Iterator[str]:
        return iter(())
