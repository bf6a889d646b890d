"""Stand-ins for joints."""

from collections.abc import Sequence

import numpy as np

from ...plants.motion import Dynamics
from ...plants.simulator import Member, PlantSimulator, plants_of
from ...scenario.channels import channel_names
from .arm import STAND_IN_ROTOR_INERTIA, Arm, ArmMotion

ARM = "arm"  # the model that is built from a URDF, and is no `Plant`


class JointSimulator(PlantSimulator):
    """Each joint is a plant of its own, or all of an agent's are one arm."""

    def _make_dynamics(self, members: Sequence[Member], start: np.ndarray, step: float) -> Dynamics:
        if plants_of(members[0])[0].model != ARM:
            return super()._make_dynamics(members, start, step)
        return ArmMotion([_arm(member) for member in members], self._disturbance, start, step)


class PositionSimulator(PlantSimulator):
    """Drives that hold their pose until they get a target."""

    def _resting_command(self) -> np.ndarray:
        return self.state[0].copy()

    def advance(self, command: np.ndarray) -> None:
        """A drive that wraps goes the short way to its target."""
        super().advance(command + self._sensors.turns(self.state[0] - command))


def _arm(member: Member) -> Arm:
    scenario, name = member
    urdf = getattr(scenario.agents[name].hardware, "urdf", "")
    joints = [plant.parameters for plant in plants_of(member)]
    rotors = tuple(keys.get("rotor_inertia", STAND_IN_ROTOR_INERTIA) for keys in joints)
    return Arm(urdf, tuple(channel_names(scenario, name)), joints[0].get("payload", 0.0), rotors)
