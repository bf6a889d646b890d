"""What a robot's further sensors tell it, beside its readings. Each `age` is in seconds."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np


class Fix(NamedTuple):
    """A pose in the group's frame, as from a localiser."""

    pose: Sequence[float]
    age: float = 0.0


class Points(NamedTuple):
    """All that lies around the robot, as rows of coordinates in its own frame."""

    points: np.ndarray
    age: float = 0.0


class Sweep(NamedTuple):
    """One turn of a lidar, in its own frame. The ranges mean what they do in a `LaserScan`."""

    bearings: np.ndarray
    ranges: np.ndarray
    shortest: float  # that it can measure
    longest: float
    age: float = 0.0
    pose: Sequence[float] | None = None  # of the lidar on its robot, in place of the scenario's
    shows_robots: bool = True  # a stand-in's process does not know where the others are


Aid = Fix | Points | Sweep


class AidTopic(NamedTuple):
    """A topic on which an aid arrives. A stand-in publishes the first of its types."""

    name: str
    types: Sequence[str]  # each as package/Type
    kind: type
    read: Callable[[Any], Aid]  # from a message, with no age yet
    write: Callable[[Any, Any], None]  # an aid into a message
