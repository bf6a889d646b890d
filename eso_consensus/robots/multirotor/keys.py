"""The keys under `hardware` that only multirotors have."""

from dataclasses import dataclass
from typing import Literal

from ...scenario.schema import HardwareSection, key


@dataclass(frozen=True)
class MultirotorKeys(HardwareSection):
    command_frame: Literal["body", "world"] = key(
        "body", "A multirotor's velocity is `[forward, left, up]`, or along the axes of its pose."
    )
    downwash: float = key(
        3.0, "Above and below, a multirotor needs this many times the `clearance`.", 1, 100
    )
    response_time: float = key(
        0.3, "The time constant, in seconds, of a multirotor's velocity behind its command.", 0, 10
    )
    hover_at_start: bool = key(
        False, "A multirotor is told to hover even before it first engages, as PX4 needs."
    )
