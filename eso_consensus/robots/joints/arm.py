"""Arms with the real dynamics of their URDFs, in MuJoCo."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...plants.motion import Signal
from ...scenario.errors import BadKeyError, ScenarioError
from .urdf import joint_axis, read_urdf

ROTOR_INERTIA = 0.1  # kg·m², assumed at each joint for its gain. A URDF gives none
# A stand-in that shared the assumption could never show it wrong. A lighter rotor gives a higher
# true gain, which is the unstable side.
STAND_IN_ROTOR_INERTIA = 0.07
REACH = 0.1  # metres from the last joint to the payload, along its axis
LONGEST_STEP = 0.002  # seconds; MuJoCo's own default
NEGLIGIBLE = 1e-9  # kg, or kg·m². MuJoCo refuses the zeros that files give to frames and sensors


@dataclass(frozen=True)
class Arm:
    """Describes one simulated arm.

    Its own weight is compensated, as its driver would do. The payload's is not.
    """

    urdf: str
    joints: tuple[str, ...]
    payload: float = 0.0  # kg
    rotor_inertia: float | tuple[float, ...] = STAND_IN_ROTOR_INERTIA  # kg·m²; one, or one each


def _make_positive(inertia: Any) -> None:
    """Raise the principal moments that are zero or negative to a negligible one."""
    moments, axes = np.linalg.eigh(inertia.to_matrix())
    if moments.min() < NEGLIGIBLE:
        matrix = axes @ np.diag(np.maximum(moments, NEGLIGIBLE)) @ axes.T
        for key, value in zip(inertia.KEYS, matrix[np.triu_indices(3)], strict=True):
            setattr(inertia, key, float(value))


def _as_urdf(arm: Arm) -> str:
    """The arm's URDF as MuJoCo takes it, with all joints fixed but the arm's own."""
    robot = copy.deepcopy(read_urdf(arm.urdf))
    axes = {name: joint_axis(robot, name).tolist() for name in arm.joints}
    for joint in robot.joints:
        joint.axis = axes.get(joint.name)
        if joint.name not in arm.joints:
            joint.type = "fixed"
            joint.limit = None
    for link in robot.links:
        if link.inertial and link.inertial.inertia:
            _make_positive(link.inertial.inertia)
    return robot.to_xml_string()


def _add_payload(last_joint: Any, mass: float) -> None:
    load = last_joint.parent.add_body(pos=REACH * last_joint.axis)
    load.explicitinertial = True
    load.mass = mass
    load.inertia = [1e-6] * 3  # nearly a point
    load.ipos = [0, 0, 0]


@lru_cache(maxsize=16)
def _model(arm: Arm, step: float) -> Any:
    try:
        import mujoco
    except ImportError:
        raise ScenarioError(
            "a stand-in arm by effort needs MuJoCo. Run pip install mujoco."
        ) from None
    try:
        spec = mujoco.MjSpec.from_string(_as_urdf(arm))
        spec.option.timestep = step
        spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
        spec.compiler.balanceinertia = True
        spec.compiler.boundmass = NEGLIGIBLE
        spec.compiler.boundinertia = NEGLIGIBLE
        spec.compiler.fusestatic = False
        for body in spec.bodies[1:]:
            body.gravcomp = 1
        rotors = np.broadcast_to(arm.rotor_inertia, len(arm.joints))
        for name, rotor in zip(arm.joints, rotors, strict=True):
            spec.joint(name).armature = rotor
        if arm.payload > 0:
            _add_payload(spec.joint(arm.joints[-1]), arm.payload)
        return spec.compile()
    except (BadKeyError, ValueError) as error:
        raise ScenarioError(f"{arm.urdf} gives no stand-in arm: {error}") from None


class ArmMotion:
    """Steps the arms in MuJoCo, in place of `RungeKutta` from `plants/motion.py`.

    The state is (y, ẏ), with a column for each joint of each arm. The input and the disturbance
    are torques.
    """

    def __init__(self, arms: Sequence[Arm], w: Signal, state: np.ndarray, step: float) -> None:
        self._parts = int(np.ceil(step / LONGEST_STEP - 1e-9))
        models = [_model(arm, step / self._parts) for arm in arms]
        import mujoco

        self._step = mujoco.mj_step
        self._w = w
        self.state = state.copy()
        self._arms = []
        start = 0
        for arm, model in zip(arms, models, strict=True):
            columns = start + np.argsort([model.joint(name).id for name in arm.joints])
            self._arms.append((model, mujoco.MjData(model), columns))
            start += len(columns)

    def advance(self, u: np.ndarray, time: float) -> None:
        torques = u + self._w(time)
        positions, speeds = self.state
        for model, data, columns in self._arms:
            data.qpos = positions[columns]
            data.qvel = speeds[columns]  # a kick may have come
            data.qfrc_applied = torques[columns]
            self._step(model, data, self._parts)
            positions[columns] = data.qpos
            speeds[columns] = data.qvel
