"""What every filter of readings offers, and the one for simulated plants."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from ..control.setup import LARGEST_READING
from .supervisor import Alarm, Event


class ReadingFilter(ABC):
    """Decides which readings the observer gets. Each row is one channel of one agent."""

    def __init__(self, rows: int) -> None:
        self.outputs = np.zeros(rows)  # the last accepted, or where that has coasted to
        self.turns = np.zeros(rows)  # outputs less readings, for readings that wrap
        self.shifts = np.zeros(rows)  # jumps that were accepted in this sample
        self.total_shifts = np.zeros(rows)

    @abstractmethod
    def admit(
        self,
        readings: np.ndarray,
        step: float,
        speeds: Callable[[], np.ndarray],
        missed: np.ndarray | None,
        corrections: np.ndarray | None,
    ) -> np.ndarray | None:
        """Update `outputs`. Return the rows that are accepted, or None if all plainly are.

        `speeds` gives the observer's estimates. Rows that `missed` this sample have no reading.
        A lasting jump of up to `corrections` is true, as when a localiser corrects a pose.
        """

    @abstractmethod
    def alarms(self, engaged: np.ndarray, missed: np.ndarray | None) -> Iterator[Alarm]:
        """What follows from a sample for which `admit` returned rows."""

    @abstractmethod
    def rejected(self) -> np.ndarray:
        """The rows whose last reading was not accepted."""

    def restart(self, rows: np.ndarray) -> None:  # noqa: B027
        """These rows accept their next finite reading, wherever it lies."""

    def clear_warnings(self, rows: np.ndarray) -> None:  # noqa: B027
        """These rows have engaged anew."""

    def warning(self, row: int) -> str:
        return ""


class FiniteFilter(ReadingFilter):
    """For simulated plants, whose every finite reading is true."""

    def __init__(self, rows: int) -> None:
        super().__init__(rows)
        self._readings = self.outputs

    def admit(
        self,
        readings: np.ndarray,
        step: float,
        speeds: Callable[[], np.ndarray],
        missed: np.ndarray | None,
        corrections: np.ndarray | None,
    ) -> np.ndarray | None:
        self._readings = self.outputs = readings
        if np.vdot(readings, readings) < LARGEST_READING**2:
            return None
        accepted = ~self.rejected()
        self.outputs = np.where(accepted, readings, 0.0)
        return accepted

    def alarms(self, engaged: np.ndarray, missed: np.ndarray | None) -> Iterator[Alarm]:
        readings = self._readings
        yield Alarm(
            Event.BAD_READINGS, self.rejected(), lambda row: f"unusable reading {readings[row]}"
        )

    def rejected(self) -> np.ndarray:
        return ~(np.abs(self._readings) < LARGEST_READING)
