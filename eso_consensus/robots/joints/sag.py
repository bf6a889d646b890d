"""Learns by how much a weak position servo rests short of its target.

Three other things look like that sag, and must not let a target run ahead:

    a blocked joint            so the sag grows only by travel that keeps up with the target
    a sound servo's lag        so that is allowed for, until the joint has shown that it sags
    a joint at its top speed   so the sag grows by one step, and further once the joint has slowed

A loaded joint also sinks when it is first told to stay where it is. That fall is its sag.
"""

import numpy as np

from ...arrays import clip

SAG_PER_TRAVEL = 1.5  # the most by which a joint's sag may grow, for each unit that it follows
USUAL_LAG = 0.1  # seconds of a joint's speed that count as its lag
KEEPING_UP = 0.4  # of the target's speed
CLEAR_SAG = 0.01  # in the joint's units. Less may be the last of a blocked joint's travel
CRUISE_TIME = 0.15  # seconds over which a speed is averaged
SLOWED = 2 / 3  # of its best speed
SETTLING_TIME = 0.25  # seconds for which a joint may sink, on top of its delay


class Sag:
    """Each row is one joint, and `value` leads from it to the target that holds it there."""

    def __init__(self, delays: np.ndarray, steps: np.ndarray, noise_bands: np.ndarray) -> None:
        """`steps` are the leads that a joint may have while it stands."""
        rows = len(delays)
        self._delays = delays
        self._steps = steps
        self._play = noise_bands / 2
        self.value = np.zeros(rows)
        self._seeming = np.zeros(rows)  # its size, if the joint is not at its top speed
        self._sure = np.zeros(rows)  # its size when the joint last slowed down
        self._is_weak = np.zeros(rows, bool)
        self._places = np.zeros(rows)  # the outputs, without their noise
        self._first_places = np.zeros(rows)
        self._settling = np.zeros(rows)  # the seconds that are left
        self._last_target = np.zeros(rows)
        self._asked = np.zeros(rows)  # the target's speed, over CRUISE_TIME
        self._cruise = np.zeros(rows)
        self._best_cruise = np.zeros(rows)  # while the sag waits to grow

    def start(self, rows: np.ndarray, outputs: np.ndarray, sags: np.ndarray) -> None:
        self.value = np.where(rows, sags, self.value)
        self._seeming = np.where(rows, np.abs(sags), self._seeming)
        self._sure = np.where(rows, self._seeming, self._sure)
        self._is_weak &= ~rows
        self._places = np.where(rows, outputs, self._places)
        self._first_places = np.where(rows, outputs, self._first_places)
        self._settling = np.where(rows, self._delays + SETTLING_TIME, self._settling)
        self._last_target = np.where(rows, outputs + sags, self._last_target)

    @property
    def settles(self) -> np.ndarray:
        return self._settling > 0

    @property
    def unsure(self) -> np.ndarray:
        """The size by which it will have grown, if the joint slows down."""
        return (self._seeming - np.abs(self.value)) * self._is_weak

    def observe(
        self, step: float, outputs: np.ndarray, speeds: np.ndarray, target: np.ndarray
    ) -> None:
        lead = target - outputs
        distance = np.abs(lead)
        travel = self._travel(step, outputs, speeds, target)
        earned = self._seeming + SAG_PER_TRAVEL * travel
        static = distance - (self._delays + USUAL_LAG * ~self._is_weak) * np.abs(speeds)
        size = clip(static, np.minimum(self._seeming, distance), earned)

        self._settling = self._settling - step
        fall = np.clip(np.sign(lead) * (self._first_places - outputs), 0.0, distance)
        fall = fall * self.settles
        self._sure = np.maximum(self._sure, fall)
        self._seeming = np.maximum(size, fall)
        self._is_weak |= self._seeming > CLEAR_SAG

        self._cruise = (CRUISE_TIME * self._cruise + speeds * step) / (CRUISE_TIME + step)
        self.value = np.copysign(np.minimum(self._seeming, self._most()), lead) * self._is_weak

    def _travel(
        self, step: float, outputs: np.ndarray, speeds: np.ndarray, target: np.ndarray
    ) -> np.ndarray:
        """How far each has followed its target in this step."""
        moves = target - self._last_target
        self._last_target = target
        self._asked = (CRUISE_TIME * self._asked + moves) / (CRUISE_TIME + step)
        before = self._places
        self._places = clip(before, outputs - self._play, outputs + self._play)
        keeps_up = speeds * self._asked > KEEPING_UP * self._asked**2
        return np.abs(self._places - before) * (keeps_up | self._is_weak)

    def _most(self) -> np.ndarray:
        speeds = np.abs(self._cruise)
        waits = self._seeming > self._sure + self._steps
        self._best_cruise = np.maximum(self._best_cruise, speeds) * waits
        has_slowed = speeds < SLOWED * self._best_cruise
        self._sure = np.where(has_slowed, self._seeming, np.minimum(self._sure, self._seeming))
        return self._sure + self._steps
