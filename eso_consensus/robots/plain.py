"""The parts of a robot that is described by the methods of `Robot` alone, as a user's is."""

import math
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from ..plants.simulator import Member, PlantSimulator
from ..safety.supervisor import Event
from ..scenario.batch import Batch
from ..scenario.errors import ScenarioError
from ..user_code import UserCodeError, raised
from .interface import Interface
from .messages import Messages
from .robot import Robot


def checked_call(method: Callable[..., Sequence[float]], size: int, *arguments: Any) -> np.ndarray:
    """Call a user's method, which must return `size` finite numbers."""
    try:
        result = np.array(method(*arguments), float)
    except Exception as error:  # the user's method may raise anything
        message = raised(method.__qualname__, error)
        if arguments and isinstance(error, TypeError):
            message += ". Its argument is a list, also for one channel"
        raise UserCodeError(message) from error
    if result.shape != (size,) or not np.isfinite(result).all():
        wanted = "It must return a list with one finite number for each channel."
        raise UserCodeError(f"{method.__qualname__} returned {result.tolist()}. {wanted}")
    return result


def outputs_of(robot: Robot, reading: Sequence[float], size: int) -> list[float]:
    """A reading that the robot's own code cannot use is a bad reading, and gives NaN."""
    try:
        outputs = [float(value) for value in robot.outputs(reading)]
    except Exception:  # the user's method may raise anything
        outputs = []
    return outputs if len(outputs) == size else [math.nan] * size


def _all_outputs(robots: Sequence[Robot], readings: np.ndarray) -> np.ndarray:
    rows = readings.reshape(len(robots), -1).tolist()
    pairs = zip(robots, rows, strict=True)
    return np.ravel([outputs_of(robot, row, len(row)) for robot, row in pairs])


class PlainInterface(Interface):
    """Calls each robot in turn. One that is not engaged gets its stop, with no call at all."""

    def __init__(self, batch: Batch, robots: Sequence[Robot]) -> None:
        super().__init__(batch, robots)
        self._width = batch.width
        self._stops = np.concatenate([checked_call(robot.stop, self._width) for robot in robots])
        self._engaged = np.zeros(len(self._stops), bool)

    def read(self, readings: np.ndarray, step: float) -> np.ndarray:
        return _all_outputs(self.robots, readings)

    def limit(self, u: np.ndarray) -> np.ndarray:
        limited = self._call_engaged("limit", u, u)
        return np.clip(limited, -self._command_limit, self._command_limit)

    def drive_command(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        return self._call_engaged("command", u, self._stops)

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._engaged |= rows

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._engaged &= ~rows

    def stop_command(self, turns: np.ndarray) -> np.ndarray:
        return self._stops

    def _call_engaged(self, method: str, u: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        results = otherwise.copy()
        for index, robot in enumerate(self.robots):
            rows = slice(index * self._width, (index + 1) * self._width)
            if self._engaged[rows.start]:
                results[rows] = checked_call(getattr(robot, method), self._width, u[rows].tolist())
        return results


class PlainSimulator(PlantSimulator):
    """The plants take the commands and give the readings, as the real robots do."""

    def __init__(self, members: Sequence[Member], robots: Sequence[Robot]) -> None:
        self._robots = robots
        super().__init__(members)

    def _resting_command(self) -> np.ndarray:
        return np.concatenate([np.array(robot.stop(), float) for robot in self._robots])

    @property
    def outputs(self) -> np.ndarray:
        return _all_outputs(self._robots, self.state[0])


class PlainMessages(Messages):
    """Finds the numbers in the fields that the robot names."""

    def __init__(self, robot: Robot, names: list[str]) -> None:
        super().__init__(robot, names)
        self._state_fields = robot.state_fields
        self._command_fields = robot.command_fields

    @property
    def state_class(self) -> Any:
        return self._with_fields(super().state_class, self._state_fields, "state_fields")

    @property
    def command_class(self) -> Any:
        return self._with_fields(super().command_class, self._command_fields, "command_fields")

    def _with_fields(self, kind: Any, fields: Sequence[str], attribute: str) -> Any:
        """`kind`, once it is clear that these fields of it can hold a number for each channel."""
        try:
            _write(kind(), fields, [0.0] * len(self.names))
        except (AttributeError, AssertionError, TypeError, ValueError):
            known = kind.get_fields_and_field_types()
            offered = ", ".join(f"{name} ({holds})" for name, holds in known.items())
            raise ScenarioError(
                f"the robot's {attribute} are {list(fields)}, but {kind.__name__} has the fields "
                f"{offered}. Name one floating-point number for each channel, or one array of all."
            ) from None
        return kind

    def reading(self, message: Any) -> list[float] | None:
        return self._read(message, self._state_fields)

    def command(self, message: Any) -> list[float] | None:
        return self._read(message, self._command_fields)

    def write_state(self, message: Any, reading: Sequence[float]) -> None:
        _write(message, self._state_fields, reading)

    def write_command(self, message: Any, values: Sequence[float]) -> None:
        _write(message, self._command_fields, values)

    def _read(self, message: Any, fields: Sequence[str]) -> list[float] | None:
        values = np.hstack([attrgetter(field)(message) for field in fields]).tolist()
        return values if len(values) == len(self.names) else None


def _write(message: Any, fields: Sequence[str], values: Sequence[float]) -> None:
    """Either one field is an array of all the values, or each holds one."""
    first = attrgetter(fields[0])(message)
    contents: Sequence[Any] = values if isinstance(first, float) else [list(values)]
    for field, content in zip(fields, contents, strict=True):
        path, _, name = field.rpartition(".")
        setattr(attrgetter(path)(message) if path else message, name, content)
