"""Lets a robot that stopped for want of readings engage again, if it reappears where it can be."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import floats
from ..scenario.batch import Batch
from .supervisor import Alarm, Event
from .watchdog import blind_time, longest_gap

BRAKING_TIME = 0.5  # seconds for which a robot may run on after its stop, on top of its delay
RESTART_TIME = 2.0  # seconds beyond its warm-up, for its guard to find the driver again


class Resumption:
    """Watches the rows between the event `blind` and their next engaging.

    It raises `lost` if the readings stay away too long, or return from further off than the robot
    can have moved. The operator sees that fault as `bad readings`.
    """

    def __init__(self, batch: Batch) -> None:
        self._names = batch.names
        self._longest_gaps = floats(map(longest_gap, batch.channels))
        self._blind_times = floats(map(blind_time, batch.channels))
        self._travel_times = (
            self._blind_times + floats(keys.delay for keys in batch.hardware) + BRAKING_TIME
        )
        self._margins = 3 * floats(keys.jump_limit for keys in batch.hardware)
        self._warm_up_times = (
            floats(channel.observer.warm_up for channel in batch.channels) + RESTART_TIME
        )
        self._order = batch.order
        rows = len(batch)
        self.waiting = np.zeros(rows, bool)
        self._stopped_at = np.zeros(rows)
        self._last_outputs = np.zeros(rows)
        self._last_speeds = np.zeros(rows)
        self._loads = np.zeros(rows)
        self._lowest = np.zeros(rows)
        self._highest = np.zeros(rows)

    def begin(
        self,
        rows: np.ndarray,
        time: float,
        outputs: np.ndarray,
        speeds: np.ndarray,
        loads: np.ndarray,
        held: tuple[np.ndarray | float, np.ndarray | float],
    ) -> None:
        """`loads` are the y^(r) with which the rows move once their commands have stopped.

        A servo is `held` within a range by its last target. A reading beyond that is false, and
        the servo would leap to it.
        """
        self.waiting |= rows
        self._stopped_at[rows] = time
        self._last_outputs[rows] = outputs[rows]
        self._last_speeds[rows] = np.abs(speeds[rows])
        self._loads[rows] = np.abs(loads[rows])
        np.copyto(self._lowest, held[0], where=rows)
        np.copyto(self._highest, held[1], where=rows)

    def keep_only(self, rows: np.ndarray) -> None:
        """All others have engaged, been disarmed or latched a fault."""
        self.waiting &= rows

    def alarms(
        self, time: float, outputs: np.ndarray, unread: np.ndarray, ready: np.ndarray
    ) -> Iterator[Alarm]:
        """`unread` rows have had no reading since their stop, and `ready` ones would engage now."""
        if not self.waiting.any():
            return
        waited = time - self._stopped_at
        deadline = (
            self._longest_gaps - self._blind_times + np.where(unread, 0.0, self._warm_up_times)
        )
        yield Alarm(Event.LOST, self.waiting & (waited > deadline), self._still_lost)
        fall = self._loads * waited**self._order / math.factorial(self._order)
        reach = self._margins + self._last_speeds * self._travel_times + fall
        distances = np.abs(outputs - self._last_outputs)
        impossible = (distances > reach) | (outputs < self._lowest) | (outputs > self._highest)

        def elsewhere(row: int) -> str:
            return (
                f"{self._names[row]} has reappeared {distances[row]:.2g} from where it was "
                "lost, which is further than it can have moved. Check its sensor, and arm again."
            )

        yield Alarm(Event.LOST, self.waiting & ready & impossible, elsewhere)

    def _still_lost(self, row: int) -> str:
        return (
            f"{self._names[row]} has had no plausible reading for {self._longest_gaps[row]:g} s. "
            "Check its sensor, or raise hardware.resume_within."
        )
