"""The keys under `hardware` that only joints have."""

from dataclasses import dataclass

from ...scenario.schema import HardwareSection, key


@dataclass(frozen=True)
class JointKeys(HardwareSection):
    urdf: str | None = key(None, "Joints: a file, relative to the scenario, for limits and gains.")
