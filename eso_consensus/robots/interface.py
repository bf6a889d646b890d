"""The part of a robot that runs in every sample: readings to outputs, and inputs to commands."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import floats
from ..safety.envelope import Envelope
from ..safety.monitors.track import Motion
from ..safety.stop import Stop, StopRule
from ..safety.supervisor import Alarm, Event
from ..scenario.batch import Batch
from .aids import Aid
from .robot import Robot


class Interface:
    """Turns readings into outputs and inputs into commands, and knows how to stop the robots.

    It serves many robots at once, with one row for each channel of each. In this base class, the
    reading is the output and the input u is the command. That is all that a simulated plant or a
    joint under effort needs. NaN stands for a command that must not be sent.
    """

    envelope = Envelope()

    def __init__(self, batch: Batch, robots: Sequence[Robot]) -> None:
        self.robots = robots
        self.reading_size = batch.width  # for one robot
        self.command_size = batch.width  # any further rows of its commands are not sent
        self.stop = Stop(self.envelope.ending, len(batch))
        self.horizons = np.zeros(len(batch))  # seconds by which `advance` predicts the outputs
        self._safe_command = batch.safe_command
        self._command_limit = floats(channel.command_limit for channel in batch.channels)
        gains = floats(channel.input_gain for channel in batch.channels)
        self._full_input = np.copysign(self._command_limit, gains)

    def read(self, readings: np.ndarray, step: float) -> np.ndarray:
        """The outputs, with NaN where a reading gives none."""
        return readings

    def catch_up(self) -> tuple[np.ndarray | float, np.ndarray | float]:
        """How far each output may move at once, down and up, to meet its commands."""
        return 0.0, 0.0

    def resting_range(self, outputs: np.ndarray) -> tuple[np.ndarray | float, np.ndarray | float]:
        """The least and the most at which the driver keeps each output, if it gets no command."""
        return -np.inf, np.inf

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        """Let `u` act for `step`, and return the outputs as the observer is to see them.

        `accepted` are the rows whose last reading was true. None stands for all.
        """
        return outputs

    def limit(self, u: np.ndarray) -> np.ndarray:
        """`u` within the robot's own limits."""
        return u

    def share(self, u: np.ndarray) -> np.ndarray:
        """How hard each row pushes its output upwards, from −1 to 1."""
        return u / self._full_input

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        """`idle` rows get their stop. `turns` are the outputs less the driver's readings."""
        commands = self.drive_command(u, turns)
        if idle is None:
            return commands
        stops = np.where(self.stop.take(), self.stop_command(turns), np.nan)
        return np.where(idle, stops, commands)

    def drive_command(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        """What applies `u`."""
        return u

    def stop_command(self, turns: np.ndarray) -> np.ndarray:
        """What would stop each row now."""
        return self._safe_command

    def sag(self) -> np.ndarray | None:
        """If the stop is the measured pose: what must be added to that, to bear the load."""
        return None

    def stop_rule(self) -> StopRule:
        """What the guard of one robot needs to know."""
        command = self.stop_command(np.zeros(len(self._safe_command)))
        return StopRule(command.tolist(), self.envelope.ending)

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """These rows start to drive."""

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        """These rows stop driving. `poses` are the outputs, or NaN where those are not trusted."""


class Manoeuvre(NamedTuple):
    """The motion that a chassis can make now, as velocities with a row for each robot."""

    centre: np.ndarray
    swing: np.ndarray | float  # of the output about the centre


class MobileInterface(Interface):
    """A robot with a body. This one can move in any direction, and has no further sensor."""

    @property
    def leads(self) -> np.ndarray | float:
        """A vector from each robot's centre to its output."""
        return 0.0

    @property
    def scan_points(self) -> np.ndarray | None:
        """What they must keep clear of, as [robot, point, coordinate], if anything."""
        return None

    def view(self, robot: int, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """The vectors to all points of its last scan, and which of these other `vectors` it covers.

        It is None if that scan cannot be expected to show other robots.
        """
        return None

    def steer(self, u: np.ndarray, aims: np.ndarray, resting: np.ndarray) -> Manoeuvre:
        """The nearest motion to the velocities `u` that they can make now.

        `aims` lead from their centres to where they are going. The `resting` ones have arrived.
        """
        return Manoeuvre(u, 0.0)

    def turning(self) -> Motion | None:
        """The headings' motion, for the monitors, if the robots must turn to drive."""
        return None

    def take(self, robot: int, aid: Aid, room: float) -> Iterator[Alarm]:
        """Use what a further sensor tells. It may not move the robot by more than `room`."""
        raise ValueError("this kind of robot has no use for poses or scans")

    def frame(self, robot: int) -> list[float]:
        """Where the frame of a robot's readings lies in the group's, if that can change."""
        return []

    def less_corrections(self, outputs: np.ndarray) -> np.ndarray:
        """The outputs without all that a localiser has added to them, which is no motion."""
        return outputs

    def withheld(self, readings: np.ndarray) -> np.ndarray | np.bool_:
        """The rows whose readings are sound, and give no output only as their frame is unknown."""
        return np.False_

    def alarms(self) -> Iterator[Alarm]:
        """What has gone wrong with those frames."""
        return iter(())

    def note_reset(self) -> None:
        """Its simulator has put the robot back at its start."""

    def note_silence(self, robots: np.ndarray) -> None:
        """These robots' readings have been missing for an unknown time."""

    def warnings(self, robot: int) -> Iterator[str]:
        return iter(())
