"""One robot's path p(θ), and the pace at which its limits let it be followed.

θ is the path's own time, and the pace is dθ/dt. Rows are joined by straight lines. The corners are
then rounded over a tenth of a second or so, which also takes the noise out of a taught path.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import NO_LIMIT, floats
from ..robots.kinds import robot_of
from ..scenario.channels import labels, split
from ..scenario.path_table import PathTable
from ..scenario.resolved import Scenario

MOST_POINTS = 100_000
ROUNDING = 5  # points of a moving average, which is taken twice
BEND_SHARE = 0.8  # of acceleration_limit, for the path's bends. A change of pace takes the rest
HARDEST_BRAKING = 20.0  # of the pace, per second, for a robot that hardly moves
LEAD_IN_SHARE = 0.9  # of speed_limit, on the way to the path's start


class Point(NamedTuple):
    derivatives: np.ndarray  # rows of p, p' and p''
    ceiling: float  # of the pace
    braking: float  # the most by which the pace may fall in a second


class Limits:
    """One robot's. Those of a body hold for its whole vector."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        channels = split(scenario, name)
        self.body = robot_of(scenario, name).body
        self.speeds = np.minimum(floats(c.speed_limit for c in channels), NO_LIMIT)
        self.accelerations = np.minimum(floats(c.acceleration_limit for c in channels), NO_LIMIT)
        self.following_errors = floats(c.following_error for c in channels)
        unlimited = -math.inf, math.inf
        ranges = floats(c.hardware.position_limits if c.hardware else unlimited for c in channels)
        self.turns = floats(c.turn * abs(c.ratio) for c in channels) * np.isinf(ranges).all(axis=1)
        if self.body and self.body.floor is not None and ranges[-1, 0] == -math.inf:
            ranges[-1, 0] = self.body.floor
        self.ranges = ranges

    def size(self, vectors: np.ndarray) -> np.ndarray:
        """Along the last axis."""
        if self.body:
            return np.sqrt((vectors * vectors).sum(axis=-1))
        return np.abs(vectors).max(axis=-1)

    def lead_in_time(self, gap: np.ndarray) -> float:
        """For `eased`, whose peak speed is 1.5·d/T and whose peak acceleration is 6·d/T²."""
        if self.size(gap / self.following_errors) < 0.5:
            return 0.0
        by_speed = 1.5 * self.size(gap / self.speeds) / LEAD_IN_SHARE
        by_acceleration = math.sqrt(6 * self.size(gap / self.accelerations) / BEND_SHARE)
        return max(float(by_speed), by_acceleration)

    def braking(self, slopes: np.ndarray) -> np.ndarray:
        return 1 / np.maximum(self.size(slopes / self.accelerations), 1 / HARDEST_BRAKING)


def eased(share: float) -> np.ndarray:
    """From 0 to 1, at rest at both ends, with its first two derivatives."""
    return np.array([share * share * (3 - 2 * share), 6 * share * (1 - share), 6 - 12 * share])


class Path:
    def __init__(
        self, scenario: Scenario, name: str, table: PathTable, positions: np.ndarray
    ) -> None:
        """`positions` are the robot's own, for each row of `table`."""
        self.limits = limits = Limits(scenario, name)
        low, high = limits.ranges.T
        for row, channel in np.argwhere((positions < low) | (positions > high))[:1].tolist():
            raise table.error(
                row,
                f"{labels(scenario, name)[channel]} is {positions[row, channel]:.6g}, outside its "
                f"position limits of [{low[channel]:g}, {high[channel]:g}].",
            )
        times = table.times - table.times[0]
        self.duration = float(times[-1])
        period = scenario.protocol.period
        count = min(MOST_POINTS, max(1, math.ceil(self.duration / period - 1e-9)))
        self.step = step = self.duration / count or period
        grid = step * np.arange(count + 1)
        columns = (np.interp(grid, times, column) for column in positions.T)
        self.derivatives = _smoothed(
            np.column_stack(list(columns)), step
        )  # [point, order, channel]
        slopes = self.derivatives[:, 1]
        bends = limits.size(self.derivatives[:, 2] / limits.accelerations) / BEND_SHARE
        excess = np.maximum(limits.size(slopes / limits.speeds), np.sqrt(bends))
        self.ceilings = 1 / np.maximum(1.0, excess)
        self.braking = limits.braking(slopes)

    @property
    def start(self) -> np.ndarray:
        return self.derivatives[0, 0]

    @property
    def time_needed(self) -> float:
        return float(self.duration * np.mean(1 / self.ceilings))

    def at(self, progress: float) -> Point:
        place = min(progress, self.duration) / self.step
        index = min(int(place), len(self.ceilings) - 2)
        before = self.derivatives[index]
        derivatives = before + (place - index) * (self.derivatives[index + 1] - before)
        ceiling = min(self.ceilings[index], self.ceilings[index + 1])
        return Point(derivatives, float(ceiling), float(self.braking[index]))


def _smoothed(points: np.ndarray, step: float) -> np.ndarray:
    """The points are mirrored through both ends, which therefore stay where they are."""
    margin = ROUNDING + 1
    points = np.pad(points, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    for _ in range(2):
        length = len(points) - ROUNDING + 1
        points = np.mean([points[shift : shift + length] for shift in range(ROUNDING)], axis=0)
    slopes = np.gradient(points, step, axis=0)
    return np.stack([points, slopes, np.gradient(slopes, step, axis=0)], axis=1)[2:-2]


def pace_together(paths: Sequence[Path]) -> None:
    """Give all the slowest one's pace, and lower it early enough for them to brake."""
    braking = np.min([path.braking for path in paths], axis=0)
    ceilings = np.min([path.ceilings for path in paths], axis=0)
    # With half of the braking, pace² falls by braking·Δθ.
    falls = np.cumsum(braking) * paths[0].step
    squares = np.minimum.accumulate((ceilings**2 + falls)[::-1])[::-1] - falls
    for path in paths:
        path.ceilings = np.sqrt(np.clip(squares, 1e-12, 1.0))
        path.braking = braking
