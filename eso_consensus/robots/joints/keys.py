"""The keys under `hardware` that only joints have."""

from dataclasses import dataclass

from ...scenario.schema import HardwareSection, each, key


@dataclass(frozen=True)
class JointKeys(HardwareSection):
    urdf: str | None = key(None, "Joints: a file, relative to the scenario, for limits and gains.")
    rotor_inertia: float | None = each(
        None, "Joints: in kg·m² at the joint, for the gains from a URDF.", 0
    )
