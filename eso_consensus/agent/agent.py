"""One agent for a node or a user's loop. It checks the arguments, and `loop.py` does the work."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import LARGEST_READING, floats
from ..links.topology import Topology
from ..robots.aids import Aid, Fix, Points
from ..robots.interface import MobileInterface
from ..safety.supervisor import Event, State
from ..scenario.batch import Batch
from ..scenario.channels import labels
from ..scenario.coupling import make_coupling
from ..scenario.links import make_wire
from ..scenario.path_table import PathTable
from ..scenario.resolved import Scenario, require_loaded, require_observer
from ..scenario.topology import make_topologies
from ..user_code import UserCodeError
from .journey import Journey, Journeys, Order
from .loop import Agents
from .neighbourhood import Neighbourhood, Neighbourhoods
from .path import Path, pace_together

LABELS = [state.label for state in State]


class Agent:
    """One agent, stepped from your own loop. `make_agent` builds it from a scenario.

    For each sample, call `measure` and send the values that it returns to the neighbours.
    Pass theirs to `receive`, then apply `command()`. In lockstep, `command` must wait until
    `waiting` is empty. The agent has no clock: tell it the time with `measure` and `watch`, or
    else call `trip` if the samples stop.

    With `channels`, each position, reference and command is a sequence with one item for each.
    A ground robot measures [x, y, yaw], and its command is [forward, turn] or [forward, left].
    """

    def __init__(self, scenario: Scenario, topology: Topology, guarded: bool) -> None:
        self._batch = Batch([(scenario, topology.name)])
        kind = Journey if scenario.follows_paths else Neighbourhood
        self._company = company = kind(scenario, topology, make_wire(scenario))
        self._has_channels = bool(scenario.channels_for(topology.name))
        self._heard = frozenset(topology.heard)
        self._links: Any = company.links
        links = links_of(scenario, [company])
        self.loop = Agents(self._batch, {topology.name: topology}, links, guarded)

    @property
    def _neighbourhood(self) -> Neighbourhood:
        if not isinstance(self._company, Neighbourhood):
            raise ValueError("with agree_on: progress there is no reference. Give it a path.")
        return self._company

    @property
    def _journey(self) -> Journey:
        if not isinstance(self._company, Journey):
            raise ValueError("only a group with agree_on: progress follows paths.")
        return self._company

    @property
    def state(self) -> str:
        """One of "disarmed", "warming up", "engaged" and "fault"."""
        return LABELS[self.loop.supervisor.states[0]]

    @property
    def fault(self) -> str:
        """The cause of the latched fault, or an empty string."""
        fault = self.loop.supervisor.faults.get(0)
        return fault.cause if fault else ""

    @property
    def fault_kind(self) -> str:
        """The latched fault in a fixed word or two, such as "stale", or an empty string."""
        fault = self.loop.supervisor.faults.get(0)
        return fault.kind if fault else ""

    @property
    def holding(self) -> tuple[str, ...]:
        """The lost members for which it stands still, until `arm` is called."""
        return tuple(self._company.holding)

    @property
    def waiting(self) -> tuple[str, ...]:
        """In lockstep, the neighbours whose symbol `command` still needs."""
        return self._links.waiting

    @property
    def estimates(self) -> list[float]:
        """The output, its r − 1 derivatives and the unknown F, saturated, channel by channel."""
        return self.loop.protocol.estimates.ravel().tolist()

    @property
    def setpoint(self) -> list[float]:
        """Where each channel's output is heading."""
        return self.loop.setpoint().tolist()

    def neighbours_values(self) -> list[float]:
        """What each of `links()` sent last, channel by channel. It is NaN before the first."""
        if isinstance(self._company, Journey):
            return self._company.heard_progress()
        count = len(self._heard)
        return self._neighbourhood.last_values(count).T.ravel().tolist()

    @property
    def lacks_usable_readings(self) -> bool:
        """Whether samples come, but none since the observer's start has given an output."""
        return self.loop.lacks_usable_readings(0)

    def links(self) -> dict[str, str]:
        """The status of the link from each agent that it must hear."""
        return {name: status.value for name, status in self._links.statuses().items()}

    def saturation(self) -> dict[str, int]:
        """Periods in which the quantizer, the command and the observer were saturated."""
        return self.loop.saturation.counts(0)

    def warnings(self) -> list[str]:
        return self.loop.warnings(0) + self._company.link_warnings()

    def arm(self) -> None:
        """Clear any fault or hold, and engage at the first sample with a settled observer."""
        self.loop.fire(Event.ARM)

    def disarm(self) -> None:
        self.loop.fire(Event.DISARM)

    def trip(self, cause: str) -> None:
        """Latch a fault: the robot is stopped until `arm` is called."""
        self.loop.fire(Event.TRIP, cause=cause)

    def contradict(self, cause: str) -> None:
        """Latch `mismatch`: the driver is not as the file says. Do not even send it a stop."""
        self.loop.fire(Event.MISMATCH, cause=cause)

    def hand_over(self) -> None:
        """Disarm with no stop, because someone else has begun to command the robot."""
        self.loop.fire(Event.HAND_OVER)

    def restart(self) -> None:
        """Discard the estimates, as after a gap in the samples, and warm up again."""
        self.loop.fire(Event.RESTART)

    def note_reset(self) -> None:
        """Its simulator has put the robot back at its start, so odometry at zero is right."""
        if isinstance(self.loop.interface, MobileInterface):
            self.loop.interface.note_reset()

    def forget(self, neighbour: str) -> None:
        """That robot has been taken away, so its last place need no longer be kept clear of."""
        self._require_heard(neighbour)
        self._company.forget(neighbour)
        self.loop.news = True

    def watch(self, now: float) -> None:
        """Tell the time, in seconds on a steady clock. It stops driving if the samples have."""
        self.loop.watch(now)

    def notices(self) -> list[int]:
        """Values that tell of a stop, and should go now. Otherwise the next `measure` has them."""
        return self._company.take_urgent()

    def heartbeat(self, now: float) -> list[float]:
        """Call it as you tell the guard that you live. Returns the stop for the guard to send.

        That is empty while the agent has nothing to stop. For joints that sag under their loads,
        the stop is followed by those sags.
        """
        self.watch(now)
        self.loop.watchdog.beat_at = now
        stop = self.loop.stop() if self._batch.hardware else None
        if stop is None:
            return []
        sag = self.loop.interface.sag()
        return stop.tolist() + ([] if sag is None else sag.tolist())

    def vouch(self, now: float) -> None:
        """The guard has said that it reaches the driver."""
        self.loop.watchdog.acknowledged_at = now

    def guarded(self, now: float) -> bool:
        """False if the agent needs a guard, and has none."""
        return self.loop.watchdog.guarded(now)

    @property
    def reference(self) -> tuple[list[float], list[float]]:
        """A pinned agent's target and its velocity, for each channel."""
        target = self._neighbourhood.reference
        velocity = self._neighbourhood.reference_velocity or [0.0] * len(target)
        return list(target), list(velocity)

    def set_reference(
        self, value: float | Sequence[float], velocity: float | Sequence[float] = 0.0
    ) -> None:
        """Change the target of a pinned agent. Other agents ignore it."""
        target = self._for_each_channel(value)
        rates = self._for_each_channel(velocity)
        self._neighbourhood.reference = target
        self._neighbourhood.reference_velocity = rates if any(rates) else []
        self.loop.news = True

    def follow(self, times: Sequence[float], positions: Sequence[Any]) -> None:
        """Give it its own path, with a position for each of the `times`. An empty one cancels.

        The group starts once all hold paths of the same duration. One that is under way first
        comes to rest.
        """
        journey = self._journey
        if not len(times) and not len(positions):
            journey.follow(None)
            return
        scenario, name = self._batch.members[0]
        rows = np.array(positions, float)
        shape = len(times), self._batch.width
        if np.ndim(times) != 1 or (rows[:, None] if rows.ndim == 1 else rows).shape != shape:
            raise ValueError(f"the positions need the shape {shape}, not {rows.shape}")
        rows = rows.reshape(shape)
        table = PathTable("the path", labels(scenario, name), np.array(times, float), rows)
        path = Path(scenario, name, table, rows)
        pace_together([path])
        journey.follow(Order(path))

    @property
    def progress(self) -> float:
        """The seconds of its path that lie behind it."""
        return max(0.0, self._journey.progress)

    @property
    def arrived(self) -> bool:
        """Whether all robots are at the ends of their paths."""
        return self._journey.arrived

    def set_pace(self, pace: float) -> None:
        """Slow it to this share of the path's own speed, and the group with it. 0 pauses."""
        if not 0 <= pace <= 1:
            raise ValueError(f"the pace must lie between 0 and 1, not {pace}")
        self._journey.pace = float(pace)

    def set_speed_limit(self, limit: float | Sequence[float]) -> None:
        """Change `speed_limit`, up to the scenario's."""
        most = floats(channel.speed_limit for channel in self._batch.channels)
        if np.asarray(limit).dtype.kind not in "fi":
            raise ValueError(f"the speed limit must be a number, not {limit!r}")
        for_all = np.ndim(limit) == 0
        speed = _numbers("speed limit", [limit] * len(most) if for_all else limit, len(most))
        if not ((speed > 0) & (speed <= (most.max() if for_all else most))).all():
            raise ValueError(f"the speed limit must be above 0, and at most {most.max():g}")
        self.loop.set_speed_limit(np.minimum(speed, most))

    def _for_each_channel(self, given: float | Sequence[float]) -> list[float]:
        width = self._batch.width
        values = _numbers("reference", [given] * width if np.ndim(given) == 0 else given, width)
        if not (np.abs(values) < LARGEST_READING).all():
            raise ValueError(f"the reference must be a finite number, not {given}")
        return values.tolist()

    def localize(self, pose: Sequence[float], age: float = 0.0) -> None:
        """Take a ground robot's [x, y, yaw] in the group's frame, as it was `age` seconds ago."""
        self.take(Fix(_numbers("pose", pose, 3).tolist(), age))

    def avoid(self, points: Sequence[Sequence[float]], age: float = 0.0) -> None:
        """Take all that lies around a ground robot, as [x, y] points in its own frame.

        From then on it stands still whenever it has had no such call for 0.6 s.
        """
        rows = np.array(points, float)
        if rows.size and rows.shape[1:] != (2,):
            raise ValueError(f"the points need the shape (n, 2), not {rows.shape}")
        self.take(Points(rows.reshape(-1, 2), age))

    def take(self, aid: Aid) -> None:
        """Take what any further sensor tells. Ages count back from the last sample."""
        if not math.isfinite(aid.age):
            raise ValueError(f"the age must be a finite number of seconds, not {aid.age}")
        self.loop.take(0, aid)

    @property
    def frame(self) -> list[float]:
        """A ground robot's origin as it is now known: its odometry frame's [x, y, yaw], or NaN."""
        interface = self.loop.interface
        return interface.frame(0) if isinstance(interface, MobileInterface) else []

    def receive(self, neighbour: str, value: int) -> None:
        """Take one Int8 value from a neighbour's stream."""
        self._require_heard(neighbour)
        self._links.receive(neighbour, int(value))
        self.loop.news = True

    def _require_heard(self, neighbour: str) -> None:
        if neighbour not in self._heard:
            heard = ", ".join(self.links()) or "nobody"
            raise KeyError(f"this agent does not hear {neighbour}. In the graph, it hears {heard}.")

    def measure(
        self, position: float | Sequence[float], step: float | None = None, now: float | None = None
    ) -> list[int]:
        """Take a sample, `step` seconds after the last. Return the Int8 values to send.

        The step defaults to 1/rate, and `now` is the time as for `watch`. A step that is not
        between 0.1 µs and a minute is a fault if engaged, and otherwise restarts the warm-up.
        So is a position that is not finite, except that hardware rides through a few.
        """
        readings = _numbers("measurement", position, self.loop.interface.reading_size)
        spoke = self.loop.measure(readings, step, now)
        return self._company.sent if spoke else self._company.take_urgent()

    def command(self) -> Any:
        """The command to apply until the next sample, which is finite and within the limit.

        It is a float, or a list of them with `channels`. It is None when nothing may be sent.
        """
        if self._links.waiting:
            raise RuntimeError(f"this period's symbols from {', '.join(self.waiting)} are missing")
        try:
            commands = self.loop.command().tolist()
        except UserCodeError as error:
            self.loop.fire(Event.DIVERGED, cause=str(error))
            commands = self.loop.command().tolist()
        if math.isnan(commands[0]):
            return None
        if not self._has_channels:
            return commands[0]
        return commands[: self.loop.interface.command_size]

    def check(self) -> None:
        """Run the fault detectors, once the command is sent. Otherwise the next `measure` does."""
        self.loop.check()


def links_of(scenario: Scenario, each: Sequence[Any]) -> Journeys | Neighbourhoods:
    return (
        Journeys(each) if scenario.follows_paths else Neighbourhoods(each, make_coupling(scenario))
    )


def make_agent(scenario: Scenario, name: str, guarded: bool = False) -> Agent:
    """The agent called `name`, with links for the scenario's timing.

    A `guarded` hardware agent drives only while `Agent.heartbeat` and `Agent.vouch` are called.
    """
    require_loaded(scenario, "make_agent")
    require_observer(scenario, name)
    return Agent(scenario, make_topologies(scenario)[name], guarded)


def _numbers(what: str, given: object, count: int) -> np.ndarray:
    numbers = np.array(given, float, ndmin=1)
    if numbers.shape != (count,):
        raise ValueError(f"the {what} needs {count} values, not {numbers.size}")
    return numbers
