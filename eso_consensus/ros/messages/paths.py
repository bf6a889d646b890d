"""The messages in which a group is given its path, and tells how far it has come."""

from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from std_msgs.msg import Float64MultiArray, MultiArrayDimension

from ...agent.journey import Tracking
from ...scenario.errors import ScenarioError
from ...scenario.path_table import PathTable, used_columns
from ...scenario.resolved import Scenario

PATH = "path"  # a JointTrajectory, from any program
PACE = "pace"
MOVE = "move"  # the command's own table, whose lead-in it has checked. An empty one pauses
TRACKING = "tracking"  # in each agent's namespace


class Report(NamedTuple):
    """What an agent publishes on `tracking`."""

    tracking: Tracking
    path: int  # the mark of the last path that it was given, or 0
    start: float  # its first progress
    trailing: float  # how far it is behind or beside its path, in following errors

    def message(self) -> Float64MultiArray:
        return Float64MultiArray(data=[*map(float, (*self.tracking, *self[1:]))])

    @classmethod
    def read(cls, message: Float64MultiArray) -> "Report":
        *tracking, path, start, trailing = message.data
        return cls(Tracking(*tracking), int(path), start, trailing)


def move_message(table: PathTable, pace: float) -> Float64MultiArray:
    """The pace, and then the rows. The layout names the columns after the time."""
    rows = np.column_stack([table.times, table.positions])
    message = Float64MultiArray(data=array("d", np.append(pace, rows).tobytes()))
    message.layout.data_offset = 1
    message.layout.dim = [MultiArrayDimension(label=name) for name in table.columns]
    return message


def read_move(message: Float64MultiArray) -> tuple[PathTable, float]:
    columns = [dimension.label for dimension in message.layout.dim]
    numbers = np.array(message.data)
    if (len(numbers) - 1) % (1 + len(columns)) or not 0 < numbers[0] <= 1:
        raise ScenarioError(f"/{MOVE} is for the command of that name. Publish on /{PATH}.")
    rows = numbers[1:].reshape(-1, 1 + len(columns))
    return PathTable(f"/{MOVE}", columns, rows[:, 0], rows[:, 1:]), float(numbers[0])


def read_trajectory(scenario: Scenario, message: Any) -> PathTable:
    source = f"/{PATH}"
    names: Sequence[str] = message.joint_names
    for number, point in enumerate(message.points, 1):
        if len(point.positions) != len(names):
            counts = f"{len(point.positions)} positions for {len(names)} joint names"
            raise ScenarioError(f"{source}, row {number}: it has {counts}.")
    used = used_columns(scenario, source, names)
    moments = (point.time_from_start for point in message.points)
    times = np.array([moment.sec + moment.nanosec / 1e9 for moment in moments])
    positions = np.array([point.positions for point in message.points])
    return PathTable(source, [names[index] for index in used], times, positions[:, used])
