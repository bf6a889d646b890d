"""When an agent may drive: one table of its states and of the events that change them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import NamedTuple

import numpy as np


class State(IntEnum):
    """An agent drives only while it is engaged.

    Once armed, it warms up until its observer has settled. A fault lasts until it is armed again.
    """

    DISARMED = 0
    WARMING_UP = 1
    ENGAGED = 2
    FAULT = 3

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


class Event(Enum):
    """What can change an agent's state. `TABLE` gives the effect of each."""

    ARM = "arm"
    DISARM = "disarm"
    SETTLED = "settled"  # the observer has warmed up
    RESTART = "restart"  # the estimates are discarded, as after a gap in the samples
    TRIP = "trip"  # the caller latches a fault, with a cause of its own
    STALE = "stale"  # no reading has come for too long
    BAD_READINGS = "bad readings"  # samples come, but they are unusable or impossible
    POSITION_LIMIT = "position limit"
    STALL = "stall"  # the agent's own loop was held up. It does not mean a stalled motor
    NO_GUARD = "no guard"  # the guard does not answer
    NO_RESPONSE = "no response"  # as from a blocked robot or a frozen sensor
    RUNAWAY = "runaway"
    OSCILLATION = "oscillation"
    DIVERGED = "diverged"  # the error or the input is not finite, or a user's code failed
    OVERLAP = "overlap"  # the robot seems to stand where a neighbour does
    MISMATCH = "mismatch"  # the driver contradicts the scenario file
    HAND_OVER = "hand over"  # someone else has begun to command the robot
    TOO_FAR = "too far"  # all the neighbours that it hears lie beyond max_gap
    BLIND = "blind"  # the readings have stopped, but it may yet resume
    LOST = "lost"  # the readings cannot be trusted until an operator has looked

    @property
    def fault_kind(self) -> str:
        return Event.BAD_READINGS.value if self is Event.LOST else self.value


D, W, E, F = State
NOBODY: tuple[State, ...] = ()
ARMED = W, E
ALL = D, W, E, F

# For each event: the state that follows disarmed, warming up, engaged and fault, and the states
# in which it also discards the estimates, so that the observer warms up again.
TABLE = {
    Event.ARM: ((W, W, E, W), NOBODY),
    Event.DISARM: ((D, D, D, F), NOBODY),
    Event.HAND_OVER: ((D, D, D, F), NOBODY),
    Event.SETTLED: ((D, E, E, F), NOBODY),
    Event.RESTART: ((D, W, W, F), ALL),
    Event.TRIP: ((F, F, F, F), ALL),
    Event.MISMATCH: ((F, F, F, F), ALL),
    Event.STALE: ((D, F, F, F), ALL),
    Event.BAD_READINGS: ((D, W, F, F), ALL),
    Event.BLIND: ((D, W, W, F), ALL),
    Event.LOST: ((D, F, F, F), ARMED),
    Event.TOO_FAR: ((D, F, F, F), NOBODY),
    Event.POSITION_LIMIT: ((D, F, F, F), ARMED),
    # An overlap shows a wrong origin before engaging. After that, the barrier parts the robots.
    Event.OVERLAP: ((D, F, E, F), (W,)),
    Event.STALL: ((D, W, F, F), ARMED),
    Event.NO_GUARD: ((D, W, F, F), ARMED),
    Event.NO_RESPONSE: ((D, W, F, F), ARMED),
    Event.RUNAWAY: ((D, W, F, F), ARMED),
    Event.OSCILLATION: ((D, W, F, F), ARMED),
    Event.DIVERGED: ((D, W, F, F), ARMED),
}
_LOOKUP = {event: (np.array(to), np.isin(ALL, lost)) for event, (to, lost) in TABLE.items()}


# A leader that only fell silent is followed again when it returns. One whose readings lie is not.
IN_PLACE_FOR_PASSIVE = {
    Event.STALE: Event.RESTART,
    Event.BLIND: Event.RESTART,
    Event.OVERLAP: Event.RESTART,
}

Cause = str | Callable[[int], str]  # a message, or the message for a given row


class Alarm(NamedTuple):
    """What a check has found, and in which rows. A row is one channel of one agent."""

    event: Event
    rows: np.ndarray
    cause: Cause = ""


@dataclass(frozen=True)
class Fault:
    time: float  # in seconds
    kind: str  # the event that latched it
    cause: str


class Supervisor:
    """The states of any number of agents. Only an engaged one drives."""

    def __init__(self, armed: Sequence[bool], passive: bool) -> None:
        self.states = np.where(armed, W, D)
        self.faults: dict[int, Fault] = {}  # those that are latched, by agent
        self._passive = passive

    def fire(
        self, event: Event, agents: np.ndarray, time: float, cause: Callable[[int], str]
    ) -> np.ndarray:
        """Apply `event` to the agents in a mask. Return those that must discard their estimates."""
        if self._passive:
            event = IN_PLACE_FOR_PASSIVE.get(event, event)
        following, discards = _LOOKUP[event]
        before = self.states
        self.states = np.where(agents, following[before], before)
        for agent in np.flatnonzero((before == F) & (self.states != F)).tolist():
            del self.faults[agent]
        for agent in np.flatnonzero((before != F) & (self.states == F)).tolist():
            self.faults[agent] = Fault(time, event.fault_kind, cause(agent))
        return agents & discards[before]
