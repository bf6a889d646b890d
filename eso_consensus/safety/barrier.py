"""The barrier function, which keeps a velocity clear of everything, in any dimension.

Whatever lies in the direction n, with the room h to spare, asks the same of a velocity v:

    n·v ≤ min(α·h, √(a·h))

α is the closing rate, and a is the acceleration limit. The root is the speed from which half of a
stops the robot in time, and the last stretch is exponential. Each such rule is a half-space.
"""

from typing import NamedTuple

import numpy as np

CLOSING_RATE = 1.5  # per second: slow enough for a robot that trails its setpoint to stop in time
ROUNDING = 1e-9  # a speed by which a half-space may be exceeded


class Gaps(NamedTuple):
    """What lies around some robots. A slot that holds nothing has a direction of zero."""

    directions: np.ndarray  # unit vectors towards each thing, as [robot, thing, coordinate]
    rooms: np.ndarray  # how much nearer it may come, as [robot, thing]. Negative if too near


def joined(*parts: Gaps) -> Gaps:
    directions = np.concatenate([part.directions for part in parts], axis=1)
    return Gaps(directions, np.concatenate([part.rooms for part in parts], axis=1))


def gaps_to(vectors: np.ndarray, distances: np.ndarray, stretch: np.ndarray | None = None) -> Gaps:
    """The gaps to points that lie `vectors` away, and must stay `distances` away. NaN is no point.

    With a `stretch` for each axis, the zone around a point is an ellipsoid and not a ball.
    """
    scaled = vectors if stretch is None else vectors / stretch
    lengths = np.sqrt(dot(scaled, scaled))
    present = lengths > 0
    lengths = np.where(present, lengths, 1.0)
    gradients = np.where(present[..., None], scaled, 0.0) / lengths[..., None]
    rooms = lengths - distances
    if stretch is not None:
        gradients = gradients / stretch
        slopes = np.where(present, np.sqrt(dot(gradients, gradients)), 1.0)
        gradients = gradients / slopes[..., None]
        rooms = rooms / slopes
    return Gaps(gradients, np.where(present, rooms, 1.0))


def braking_speeds(rooms: np.ndarray, accelerations: np.ndarray) -> np.ndarray:
    """√(a·h): the speed from which half of the acceleration limit stops within the room."""
    return np.sqrt(accelerations * rooms)


def closing_speeds(
    rooms: np.ndarray, accelerations: np.ndarray, rate: np.ndarray | float = CLOSING_RATE
) -> np.ndarray:
    """The bounds of the half-spaces. None is negative, so standing still is always allowed."""
    rooms = np.maximum(rooms, 0.0)
    return np.minimum(rate * rooms, braking_speeds(rooms, accelerations))


def retreat(gaps: Gaps) -> np.ndarray:
    """A velocity away from what is too near already. It grows with the deepest intrusion."""
    depths = np.maximum(-gaps.rooms, 0.0)
    weights = depths / np.maximum(depths.sum(axis=1, keepdims=True), ROUNDING)
    away = -np.einsum("rt,rtc->rc", weights, gaps.directions)
    return CLOSING_RATE * depths.max(axis=1, keepdims=True) * away


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Along the last axis."""
    return np.einsum("...c,...c->...", a, b)


def allowed_share(velocities: np.ndarray, normals: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """For each robot, the largest share of its velocity, up to 1, that lies in all half-spaces."""
    speeds = dot(normals, velocities[:, None])
    shares = np.divide(bounds, speeds, np.ones(speeds.shape), where=speeds > bounds + ROUNDING)
    return shares.min(axis=1, initial=1.0)


def project(velocities: np.ndarray, normals: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """For each robot, the nearest velocity that lies in all of its half-spaces n·v ≤ bound.

    This solves that quadratic programme exactly. The half-spaces are taken up one by one, the
    most violated first. The new optimum then lies on that one's boundary, so finding it is the
    same problem with one dimension less.
    """
    return _project(velocities, normals, bounds, velocities.shape[1])


def _project(wanted: np.ndarray, normals: np.ndarray, bounds: np.ndarray, free: int) -> np.ndarray:
    """`free` counts the dimensions that are left."""
    nearest = wanted.copy()
    robots = np.arange(len(wanted))  # those that are not yet done
    taken = np.zeros((len(wanted), 0), int)  # the half-spaces that they have taken up
    for _ in range(normals.shape[1] if free else 0):
        excess = dot(normals[robots], nearest[robots, None]) - bounds[robots]
        violating = excess.max(axis=1) > ROUNDING
        if not violating.any():
            break
        robots = robots[violating]
        taken = taken[violating]
        worst = excess[violating].argmax(axis=1)

        normal = normals[robots, worst]
        normal_size = dot(normal, normal)[:, None]
        across = np.divide(normal, normal_size, np.zeros(normal.shape), where=normal_size > 1e-18)
        overshoot = dot(normal, wanted[robots]) - bounds[robots, worst]
        on_boundary = wanted[robots] - overshoot[:, None] * across

        # The earlier half-spaces, for a step from that point along the boundary.
        earlier = normals[robots[:, None], taken]
        along = earlier - dot(earlier, normal[:, None])[..., None] * across[:, None]
        spare = bounds[robots[:, None], taken] - dot(earlier, on_boundary[:, None])
        nearest[robots] = on_boundary + _project(0 * on_boundary, along, spare, free - 1)
        taken = np.column_stack([taken, worst])
    return nearest
