"""An arm's effort gains, from the inertia in its URDF."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...scenario.errors import BadKeyError
from .arm import ROTOR_INERTIA
from .urdf import KEY, joint_limits, moving_joint

POSES = 400


def mass_matrices(robot: Any, names: Sequence[str], poses: np.ndarray) -> np.ndarray:
    """M(q) = Σ m·Jvᵀ·Jv + Jωᵀ·I·Jω over the links, for each row of `poses`.

    Joints that are not named stay at 0.
    """
    from scipy.spatial.transform import Rotation

    def placed(origin: Any, turn: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        xyz, rpy = (getattr(origin, key, None) or (0.0, 0.0, 0.0) for key in ("xyz", "rpy"))
        return turn @ Rotation.from_euler("xyz", rpy).as_matrix(), place + turn @ xyz

    count, size = poses.shape
    masses = np.zeros((count, size, size))
    rest = np.zeros((count, size, 3))
    # Each link's frame, and the spin and the speed at the origin that each joint gives to it.
    frontier = [(robot.get_root(), np.tile(np.eye(3), (count, 1, 1)), rest[:, 0], rest, rest)]
    while frontier:
        link, turn, place, spins, speeds = frontier.pop()
        if (body := getattr(robot.link_map.get(link), "inertial", None)) and body.inertia:
            axes, centre = placed(body.origin, turn, place)
            linear = speeds + np.cross(spins, centre[:, None])
            angular = spins @ axes
            masses += (body.mass or 0) * linear @ linear.swapaxes(1, 2)
            masses += angular @ np.array(body.inertia.to_matrix()) @ angular.swapaxes(1, 2)
        for name, child in robot.child_map.get(link, ()):
            joint = robot.joint_map[name]
            own_spins = spins.copy()
            own_speeds = speeds.copy()
            frame, at = placed(joint.origin, turn, place)
            if name in names:
                i = names.index(name)
                axis = np.array(joint.axis or (1.0, 0.0, 0.0))
                axis = axis / np.linalg.norm(axis)
                if joint.type == "prismatic":
                    own_speeds[:, i] = frame @ axis
                    at = at + own_speeds[:, i] * poses[:, i, None]
                else:
                    own_spins[:, i] = frame @ axis
                    own_speeds[:, i] = np.cross(at, frame @ axis)
                    frame = frame @ Rotation.from_rotvec(poses[:, i, None] * axis).as_matrix()
            frontier.append((child, frame, at, own_spins, own_speeds))
    return masses


@lru_cache(maxsize=16)
def effort_gains(robot: Any, names: tuple[str, ...]) -> list[float]:
    """1/M_ii for each joint, at a light pose: too high a true gain is the one that is unstable."""
    for name in names:
        moving_joint(robot, name)
    ranges = np.clip([joint_limits(robot, name).position for name in names], -np.pi, np.pi)
    poses = np.random.default_rng(0).uniform(ranges[:, 0], ranges[:, 1], (POSES, len(names)))
    masses = mass_matrices(robot, list(names), poses)
    if not (np.isfinite(masses).all() and masses.any()):
        raise BadKeyError(KEY, "it gives no inertia. Add that, or give input_gain.")
    masses += ROTOR_INERTIA * np.eye(len(names))
    return (1 / np.quantile(np.diagonal(masses, 0, 1, 2), 0.1, axis=0)).tolist()
