"""The part of a robot that runs in every sample: readings to outputs, and inputs to commands."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..control.navigator import Manoeuvre
from ..control.setup import Setup, gather, tunings_of
from ..safety.detectors import Detector
from ..safety.guard import StopRule
from ..safety.supervisor import Alarm, Event
from .aids import Aid

if TYPE_CHECKING:
    from .robot import Robot


class Interface:
    """Turns readings into outputs and inputs into commands, and knows how to stop the robots.

    It serves many robots at once, with one row for each channel of each. In this base class, the
    reading is the output and the input u is the command. That is all that a simulated plant or a
    joint under effort needs. NaN stands for a command that must not be sent.
    """

    holds_load = True  # whether the command also holds a load, which falls while it is not engaged
    # Whether the stop is sent for ever. If not, silence follows it, unless the rule of the stop
    # has `keep_alive`.
    endless_stop = True
    integrates_input = False  # whether the command is the integral of u
    lag = 0.0  # seconds by which a sound robot may trail its commands, beyond its delay
    silence_share = 1.0  # of stale_timeout, after which the driver counts as silent
    causes: Mapping[Event, str] = {}  # its own messages for the faults of the detectors

    def __init__(self, setups: Sequence[Setup], robots: Sequence["Robot"]) -> None:
        tunings = tunings_of(setups)
        self.reading_size = len(setups[0].tunings)  # for one robot
        self.command_size = self.reading_size  # any further rows of its commands are not sent
        self._safe_command = gather(tunings, "safe_command")
        self._full_input = np.copysign(
            gather(tunings, "command_limit"), gather(tunings, "input_gain")
        )

    def read(self, readings: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray | None]:
        """The outputs and, if their frame can be corrected, the largest jump that is true."""
        return readings, None

    def take(self, robot: int, aid: Aid) -> Iterator[Alarm]:
        """Use what a further sensor tells of one robot."""
        raise ValueError("this kind of robot has no use for poses or scans")

    def alarms(self) -> Iterator[Alarm]:
        """What it finds wrong with the readings that it has turned into NaN."""
        return iter(())

    def withheld(self, readings: np.ndarray) -> np.ndarray | np.bool_:
        """The rows that are sound, and that it turns into NaN only for a reason that it reports."""
        return np.False_

    def note_reset(self) -> None:
        """Its simulator has put the robot back at its start."""

    def less_corrections(self, outputs: np.ndarray) -> np.ndarray:
        """The outputs without all that a localiser has added to them, which is no motion."""
        return outputs

    def catch_up(self) -> np.ndarray | float:
        """How far each output may move at once, up or down, to meet commands that came late."""
        return 0.0

    def note_silence(self) -> None:
        """Readings have been missing for an unknown time."""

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

    @property
    def leads(self) -> np.ndarray | float:
        """For robots with a body: a vector from each one's centre to its output."""
        return 0.0

    @property
    def scan_points(self) -> np.ndarray | None:
        """For those: what they must keep clear of, as [robot, point, coordinate], if anything."""
        return None

    def steer(self, u: np.ndarray, aims: np.ndarray, resting: np.ndarray) -> Manoeuvre:
        """For those: the nearest motion to the velocities `u` that they can make now.

        `aims` lead from their centres to where they are going. The `resting` ones have arrived.
        """
        return Manoeuvre(u, 0.0)

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        """`idle` rows are not engaged. `turns` are the outputs less the driver's readings."""
        return u

    def share(self, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        """How hard each row pushes its output upwards, from −1 to 1."""
        return u / self._full_input

    @property
    def detectors(self) -> list[Detector]:
        """For the faults that only this kind of robot can have."""
        return []

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """These rows start to drive."""

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        """These rows stop driving. `poses` are the outputs, or NaN where those are not trusted."""

    def cancel_stop(self, rows: np.ndarray) -> None:
        """These rows fall silent at once, unless their stop is endless."""

    @property
    def stopping(self) -> bool:
        """Whether a stop is still to be repeated before the silence."""
        return False

    def stop(self, turns: np.ndarray) -> np.ndarray:
        """The commands that would stop each row now."""
        return self._safe_command

    def frame(self, robot: int) -> list[float]:
        """Where the frame of a robot's readings lies in the group's, if that can change."""
        return []

    def warnings(self, robot: int) -> Iterator[str]:
        return iter(())

    def stop_rule(self) -> StopRule:
        """What the guard of one robot needs to know."""
        return StopRule(self.stop(np.zeros(len(self._safe_command))).tolist(), self.endless_stop)
