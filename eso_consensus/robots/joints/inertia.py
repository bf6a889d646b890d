"""An arm's effort gains, from the inertia in its URDF."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...scenario.errors import BadKeyError
from .arm import ROTOR_INERTIA
from .urdf import KEY, joint_axis, joint_limits

POSES = 2000  # drawn at random within the limits; enough to come near the rare extremes
# Too high an assumed gain makes a joint slow to reject a load. The greatest over all poses lets
# a Panda with a payload pass its speed limit by 30%, so the gain is that of a usual light pose.
QUANTILE = 0.75
# Too low a one makes it oscillate. Coupling can double a joint's excess, and a UR10 oscillates
# at about 4, so no pose may exceed the assumed gain by more than this factor.
MOST_EXCESS = 1.4


class Frame(NamedTuple):
    """A frame on the arm, in the root's axes. The first axis of each array is the pose."""

    rotation: np.ndarray
    position: np.ndarray
    angular: np.ndarray  # Jωᵀ: its angular velocity for a unit speed of each joint
    linear: np.ndarray  # Jvᵀ: likewise, the velocity of its point that lies at the root's origin


def _displaced(frame: Frame, origin: Any) -> Frame:
    """The frame that an <origin> tag fixes to `frame`."""
    from scipy.spatial.transform import Rotation

    xyz = getattr(origin, "xyz", None) or (0.0, 0.0, 0.0)
    rpy = getattr(origin, "rpy", None) or (0.0, 0.0, 0.0)
    rotation = frame.rotation @ Rotation.from_euler("xyz", rpy).as_matrix()
    position = frame.position + frame.rotation @ xyz
    return frame._replace(rotation=rotation, position=position)


def _slid(frame: Frame, joint: int, axis: np.ndarray, distances: np.ndarray) -> Frame:
    """The frame beyond a prismatic joint."""
    direction = frame.rotation @ axis
    linear = frame.linear.copy()
    linear[:, joint] = direction
    return frame._replace(position=frame.position + direction * distances[:, None], linear=linear)


def _turned(frame: Frame, joint: int, axis: np.ndarray, angles: np.ndarray) -> Frame:
    """The frame beyond a revolute joint."""
    from scipy.spatial.transform import Rotation

    direction = frame.rotation @ axis
    angular = frame.angular.copy()
    angular[:, joint] = direction
    linear = frame.linear.copy()
    linear[:, joint] = np.cross(frame.position, direction)
    rotation = frame.rotation @ Rotation.from_rotvec(angles[:, None] * axis).as_matrix()
    return Frame(rotation, frame.position, angular, linear)


def _link_masses(frame: Frame, inertial: Any) -> np.ndarray:
    """m·Jvᵀ·Jv + Jωᵀ·I·Jω, at the link's centre of mass."""
    centre = _displaced(frame, inertial.origin)
    linear = centre.linear + np.cross(centre.angular, centre.position[:, None])
    masses = (inertial.mass or 0.0) * linear @ linear.swapaxes(1, 2)
    if inertial.inertia:
        angular = centre.angular @ centre.rotation
        masses += angular @ np.array(inertial.inertia.to_matrix()) @ angular.swapaxes(1, 2)
    return masses


def mass_matrices(robot: Any, names: Sequence[str], poses: np.ndarray) -> np.ndarray:
    """M(q) = Σ m·Jvᵀ·Jv + Jωᵀ·I·Jω over the links, for each row of `poses`.

    Joints that are not named stay at 0.
    """
    count, size = poses.shape
    masses = np.zeros((count, size, size))
    at_rest = np.zeros((count, size, 3))
    root = Frame(np.tile(np.eye(3), (count, 1, 1)), np.zeros((count, 3)), at_rest, at_rest)
    frontier = [(robot.get_root(), root)]
    while frontier:
        link, frame = frontier.pop()
        if inertial := robot.link_map[link].inertial:
            masses += _link_masses(frame, inertial)
        for name, child in robot.child_map.get(link, ()):
            joint = robot.joint_map[name]
            beyond = _displaced(frame, joint.origin)
            if name in names:
                i = names.index(name)
                move = _slid if joint.type == "prismatic" else _turned
                beyond = move(beyond, i, joint_axis(robot, name), poses[:, i])
            frontier.append((child, beyond))
    return masses


@lru_cache(maxsize=16)
def _gains_by_pose(
    robot: Any, names: tuple[str, ...], rotors: tuple[float, ...] | None
) -> np.ndarray:
    """Each joint's acceleration for a unit of its effort: b_i = ((M(q) + diag(rotors))⁻¹)_ii.

    That exceeds 1/M_ii, because the other joints give way. Each row is a random pose q.
    """
    if rotors is None:
        rotors = (ROTOR_INERTIA,) * len(names)
    ranges = np.clip([joint_limits(robot, name).position for name in names], -np.pi, np.pi)
    poses = np.random.default_rng(0).uniform(ranges[:, 0], ranges[:, 1], (POSES, len(names)))
    masses = mass_matrices(robot, names, poses)
    if not (np.isfinite(masses).all() and masses.any()):
        problem = "it gives no inertia for what these joints move. Add that, or give input_gain."
        raise BadKeyError(KEY, problem)
    masses += np.diag(rotors)
    if np.linalg.eigvalsh(masses).min() <= 0:
        raise BadKeyError(
            KEY, "some motion of the arm has no positive inertia. Mend that, or give input_gain."
        )
    return np.diagonal(np.linalg.inv(masses), axis1=1, axis2=2)


def effort_gains(
    robot: Any, names: tuple[str, ...], rotors: tuple[float, ...] | None = None
) -> list[float]:
    """A high gain for each joint, as a true gain above the assumed one is the unstable side."""
    gains = _gains_by_pose(robot, names, rotors)
    usual = np.quantile(gains, QUANTILE, axis=0)
    least_stable = gains.max(axis=0) / MOST_EXCESS
    return np.maximum(usual, least_stable).tolist()


def least_gain_shares(robot: Any, names: tuple[str, ...], rotors: tuple[float, ...]) -> list[float]:
    """Each joint's gain in its heaviest pose, as a share of the one from `effort_gains`."""
    least = _gains_by_pose(robot, names, rotors).min(axis=0)
    return (least / effort_gains(robot, names, rotors)).tolist()
