"""The parts that make a `Robot` work. A kind that needs more than the usual ones has its own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..plants.simulator import Member, Simulator
from .design import Design
from .interface import Interface
from .messages import Messages
from .plain import PlainInterface, PlainMessages, PlainSimulator
from .robot import Robot


class Parts(NamedTuple):
    """The defaults are built from the public methods of `Robot` alone."""

    design: type[Design] = Design  # checks its keys, and derives those that are omitted
    interface: type[Interface] = PlainInterface  # runs in every sample, for many robots at once
    messages: type[Messages] = PlainMessages  # to and from ROS messages
    simulator: Callable[[Sequence[Member], Sequence[Robot]], Simulator] = PlainSimulator


def parts_of(robot: Robot | type[Robot]) -> Parts:
    return robot.shipped_parts or Parts()
