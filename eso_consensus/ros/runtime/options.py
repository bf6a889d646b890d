"""What a process is told beside its scenario."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    namespace: str = ""  # the group's
    shared: bool = False  # whether the process holds several nodes
    monitor: str | None = None  # a monitor node to wait for
    outputs_only: bool = False  # whether that monitor hears neither symbols nor commands
    together: Sequence[str] = ()  # agents to wait for or, as a monitor, to watch
    bridges: Sequence[str] = ()  # bridge nodes that a monitor watches
    out: str = ""  # the run's result folder
    speed: float = 1.0  # a plant's pace in lockstep
    move: float = 0.0  # how far identify may move the robot
    brief_agent: bool = False  # whether a guard's agent ends by itself, as identify does
    stand_ins: bool = False  # whether the drivers are simulated
    loaded_with: Sequence[str] = ()  # the overrides with which the user's file became the scenario
