"""When an agent may drive: one table of states and events, and the rules that watch the time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum

import numpy as np

from ..control.setup import Setup

GUARD_SILENCE = 1.0  # seconds after which the guard counts as gone
PLANT_SILENCE = 0.5  # seconds after which a simulated plant's agent warms up again
BASE_SHARE = 0.8  # of stale_timeout, so that a base has had its stop by the end of it
STALL_SHARE = 8 / 9  # of guard_timeout: a loop this late must assume that the guard has stepped in


class State(IntEnum):
    DISARMED = 0
    WARMING_UP = 1
    ENGAGED = 2
    FAULT = 3

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


class Event(Enum):
    ARM = "arm"
    DISARM = "disarm"
    SETTLED = "settled"
    RESTART = "restart"
    TRIP = "trip"
    STALE = "stale"
    BAD_READINGS = "bad readings"
    POSITION_LIMIT = "position limit"
    STALL = "stall"
    NO_GUARD = "no guard"
    NO_RESPONSE = "no response"
    RUNAWAY = "runaway"
    OSCILLATION = "oscillation"
    DIVERGED = "diverged"
    OVERLAP = "overlap"


D, W, E, F = State
NOBODY: tuple[State, ...] = ()
ARMED = W, E
ALL = D, W, E, F

# For each event: the state that follows disarmed, warming up, engaged and fault, and the states
# in which it also discards the estimates, so that the observer warms up again.
TABLE = {
    Event.ARM: ((W, W, E, W), NOBODY),
    Event.DISARM: ((D, D, D, F), NOBODY),
    Event.SETTLED: ((D, E, E, F), NOBODY),
    Event.RESTART: ((D, W, W, F), ALL),
    Event.TRIP: ((F, F, F, F), ALL),
    Event.STALE: ((D, F, F, F), ALL),
    Event.BAD_READINGS: ((D, W, F, F), ALL),
    Event.POSITION_LIMIT: ((D, F, F, F), ARMED),
    Event.OVERLAP: ((D, F, E, F), (W,)),
    Event.STALL: ((D, W, F, F), ARMED),
    Event.NO_GUARD: ((D, W, F, F), ARMED),
    Event.NO_RESPONSE: ((D, W, F, F), ARMED),
    Event.RUNAWAY: ((D, W, F, F), ARMED),
    Event.OSCILLATION: ((D, W, F, F), ARMED),
    Event.DIVERGED: ((D, W, F, F), ARMED),
}
_LOOKUP = {event: (np.array(to), np.isin(ALL, lost)) for event, (to, lost) in TABLE.items()}


@dataclass(frozen=True)
class Fault:
    time: float  # in seconds
    kind: str  # the event that latched it
    cause: str


class Supervisor:
    """The states of any number of agents. Only an engaged one drives."""

    def __init__(self, armed: Sequence[bool]) -> None:
        self.states = np.where(armed, W, D)
        self.faults: dict[int, Fault] = {}  # those that are latched, by agent

    def fire(
        self, event: Event, agents: np.ndarray, time: float, cause: Callable[[int], str]
    ) -> np.ndarray:
        """Apply `event` to the agents in a mask. Return those that must discard their estimates."""
        (following, discards) = _LOOKUP[event]
        before = self.states
        self.states = np.where(agents, following[before], before)
        for agent in np.flatnonzero((before == F) != (self.states == F)).tolist():
            if self.faults.pop(agent, None) is None:
                self.faults[agent] = Fault(time, event.value, cause(agent))
        return agents & discards[before]


class Watchdog:
    """Turns silence into events, for one agent. The caller tells it the time."""

    def __init__(self, setup: Setup, lockstep: bool) -> None:
        self._machine = machine = setup.machine
        self._timeout = machine.stale_timeout if machine else PLANT_SILENCE
        if machine and machine.base:
            self._timeout *= BASE_SHARE
        if lockstep:
            self._timeout = math.inf
        guard_timeout = (
            machine.guard_timeout if machine and setup.guarded and not setup.passive else math.inf
        )
        self._stall = STALL_SHARE * guard_timeout
        self._patience = GUARD_SILENCE if math.isfinite(guard_timeout) else math.inf
        self.sampled_at = self.beat_at = math.inf
        self.vouched_at = -math.inf

    def guarded(self, now: float) -> bool:
        return now - self.vouched_at <= self._patience

    def overdue(self, now: float) -> list[tuple[Event, str]]:
        found = []
        if (late := now - self.beat_at) > self._stall:
            mend = "Unload the host, or raise hardware.guard_timeout."
            found.append((Event.STALL, f"the agent's loop stalled for {late:.2f} s. {mend}"))
        if now - self.sampled_at > self._timeout:
            found.append((Event.STALE if self._machine else Event.RESTART, stale(self._timeout)))
        if not self.guarded(now):
            found.append((Event.NO_GUARD, "the guard is gone, or no longer reaches the driver."))
        return found


def stale(timeout: float) -> str:
    return (
        f"no fresh measurement for {timeout:g} s. Check the driver, or raise "
        "hardware.stale_timeout."
    )
