"""How closely a follower keeps to a passive leader."""

from typing import NamedTuple

import numpy as np

from ..arrays import floats
from ..scenario.channels import split
from ..scenario.resolved import Scenario

LONGEST_LAG = 2.0  # seconds that are looked for
MOST_FOLLOWERS = 32  # that are measured, as each takes a search
LEAST_MOTION = 0.02  # of the leader's value. Less is noise, and tells nothing of a lag


class Following(NamedTuple):
    lag: float  # seconds by which the leader's path must be delayed, to fit the follower's best
    overshoot: float  # the furthest that the follower went beyond the leader's recent path


def behind_the_leader(
    scenario: Scenario, names: list[str], outputs: np.ndarray
) -> dict[str, Following]:
    """For those of `names` that followed a moving leader. `outputs` are a `Result`'s."""
    leaders = [name for name in names if scenario.agents[name].passive]
    if not leaders:
        return {}

    def values(name: str) -> np.ndarray:
        specs = split(scenario, name)
        first = names.index(name) * scenario.width
        own = outputs[:, first : first + scenario.width]
        return (own - floats(spec.offset for spec in specs)) / floats(spec.ratio for spec in specs)

    leader = values(leaders[0])
    followers = [name for name in names if name not in leaders][:MOST_FOLLOWERS]
    found = {name: following(leader, values(name), scenario.protocol.period) for name in followers}
    return {name: figures for name, figures in found.items() if figures}


def following(leader: np.ndarray, follower: np.ndarray, step: float) -> Following | None:
    """From values as [row, channel], `step` apart. None unless it followed a moving leader."""
    known = np.isfinite(leader).all(axis=1) & np.isfinite(follower).all(axis=1)
    caught_up = known & (np.abs(leader - follower) < LEAST_MOTION).all(axis=1)
    if not caught_up.any():
        return None
    rows = known & np.maximum.accumulate(caught_up)
    leader = leader[rows]
    follower = follower[rows]
    if np.ptp(leader, axis=0).max() < LEAST_MOTION:
        return None
    lag = _best_lag(leader, follower, min(len(leader) - 1, round(LONGEST_LAG / step)))
    # The follower may be anywhere that the leader has lately been, or is about to be.
    shifts = range(-1, int(3 * lag) + 3)
    lowest = highest = leader
    for shift in shifts:
        lowest = np.minimum(lowest, _delayed(leader, shift))
        highest = np.maximum(highest, _delayed(leader, shift))
    overshoot = max(0.0, (follower - highest).max(), (lowest - follower).max())
    return Following(float(lag * step), float(overshoot))


def _delayed(path: np.ndarray, rows: int) -> np.ndarray:
    return path[np.clip(np.arange(len(path)) - rows, 0, len(path) - 1)]


def _best_lag(leader: np.ndarray, follower: np.ndarray, most: int) -> float:
    """In rows: the vertex of a parabola through the squared errors round the least of them."""
    errors = [np.square(follower - _delayed(leader, rows)).sum() for rows in range(-1, most + 2)]
    best = int(np.argmin(errors[1:-1]))
    before, at, after = errors[best : best + 3]
    curvature = before - 2 * at + after
    return max(0.0, best + ((before - after) / (2 * curvature) if curvature > 0 else 0.0))
