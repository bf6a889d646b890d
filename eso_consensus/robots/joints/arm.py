"""Arms with the real dynamics of their URDFs, in MuJoCo."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...plants.motion import Signal
from ...scenario.errors import BadKeyError, ScenarioError
from .urdf import moving_joint, read_urdf

ROTOR_INERTIA = 0.1  # kg·m² at each joint. A URDF has none, and no real wrist is so light
REACH = 0.1  # metres from the last joint to the payload, along its axis
LONGEST_STEP = 0.002


@dataclass(frozen=True)
class Arm:
    """Its own weight is compensated, as its driver would do. The payload's is not."""

    urdf: str
    joints: tuple[str, ...]
    payload: float = 0.0  # kg


@lru_cache(maxsize=16)
def _model(arm: Arm, step: float) -> Any:
    try:
        import mujoco
    except ImportError:
        raise ScenarioError(
            "a stand-in arm by effort needs MuJoCo. Run pip install mujoco."
        ) from None
    try:
        robot = copy.deepcopy(read_urdf(arm.urdf))
        for name in arm.joints:
            moving_joint(robot, name)
        for joint in robot.joints:
            joint.mimic = None
            if joint.name not in arm.joints:
                joint.type = "fixed"
        spec = mujoco.MjSpec.from_string(robot.to_xml_string())
        spec.option.timestep = step
        spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
        spec.compiler.balanceinertia = True
        spec.compiler.fusestatic = False
        for body in spec.bodies[1:]:
            body.gravcomp = 1
        for joint in spec.joints:
            joint.armature = ROTOR_INERTIA
        if arm.payload > 0:
            last = spec.joint(arm.joints[-1])
            load = last.parent.add_body(pos=REACH * last.axis)
            load.explicitinertial = True
            load.mass = arm.payload
            load.inertia = [1e-6] * 3
            load.ipos = [0, 0, 0]
        return spec.compile()
    except (BadKeyError, ValueError) as error:
        raise ScenarioError(f"{arm.urdf} gives no stand-in arm: {error}") from None


class ArmMotion:
    """Like `RungeKutta`, with the state (y, ẏ) and a column for each joint of each arm.

    The input and the disturbance are torques.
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
        (positions, speeds) = self.state
        for model, data, columns in self._arms:
            data.qpos = positions[columns]
            data.qvel = speeds[columns]  # a kick may have come
            data.qfrc_applied = torques[columns]
            self._step(model, data, self._parts)
            positions[columns] = data.qpos
            speeds[columns] = data.qvel
