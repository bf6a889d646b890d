"""The one list of checks of a driver against the file.

The agent, its guard and `identify` run it. `enable` and `status` show what the agent has found.
"""

import itertools
import posixpath
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..robots.topic_names import suggested_quantities
from ..scenario.derived import rounded
from ..scenario.errors import listing
from .inspection import Check, Inspection, Outcome, Subscriber, unasked

RATE_FACTOR = 2.0  # by which the rate may be off. The observer steps by the stamps in any case
# Seconds for which a finding must last to be worth a warning. Discovery shows the graph in pieces.
QUIET = {Outcome.WAITING: 10.0, Outcome.FAILED: 3.5, Outcome.WARNING: 2.0, Outcome.MISMATCH: 0.0}


@dataclass(frozen=True)
class Survey:
    """What a node sees of its driver. Topics and nodes have their full names."""

    command_topic: str
    command_type: str  # the file's, as package/Type
    state_topic: str
    state_type: str
    subscribers: Sequence[Subscriber] = ()  # of the commands, less our monitors
    matched: bool = False  # whether our publisher reaches one of them
    other_publishers: Sequence[str] = ()  # of the commands
    state_types: Sequence[str] = ()  # in which the state topic is published
    # While one of our topics has no driver: the robot's topics that could be meant, with types.
    other_command_topics: Mapping[str, str] = field(default_factory=dict)
    other_state_topics: Mapping[str, str] = field(default_factory=dict)
    rate: float = 0.0  # of the readings, or 0 before the first
    unreadable: bool = False  # whether states have come that say nothing of this robot
    sim_time: bool = False  # whether the node follows /clock
    clock_runs: bool = False  # whether something other than our monitor publishes /clock
    busy: bool = False  # whether the controller is carrying out a goal
    description: str = ""  # the URDF on robot_description
    stand_in: bool = False  # whether the driver is our own, which takes what the file says
    namespace: str = "/"  # the agent's, in which a relative topic lies

    @property
    def listeners(self) -> list[Subscriber]:
        """The subscribers that take our type."""
        return [found for found in self.subscribers if found.type == self.command_type]

    @property
    def controllers(self) -> list[Subscriber]:
        """The listeners that have told something of themselves. Any node has `use_sim_time`."""
        return [found for found in self.listeners if {*(found.parameters or ())} - {"use_sim_time"}]

    @property
    def answered(self) -> bool:
        """Whether someone listens, and no listener still owes its answer."""
        listeners = self.listeners
        return self.matched and bool(listeners) and None not in [s.parameters for s in listeners]


def run_checks(survey: Survey, inspection: Inspection) -> list[Check]:
    """The gravest come first. A passive agent is checked only for what it reads."""
    agent = inspection.channels[0]
    checks = [_state_topic(survey, inspection), _rate(survey, agent.rate)]
    checks.append(_clock(survey, stamped=agent.driven and inspection.messages.stamps_commands))
    if agent.driven:
        checks += _command_checks(survey, inspection)
        told = any(c.name == "interface" and c.outcome is not Outcome.UNCHECKED for c in checks)
        guessed = inspection.robot.hardware.interface_in_doubt and not (told or survey.stand_in)
        if guessed and survey.answered:
            checks = [
                _missing_interface(inspection.messages.command_topic),
                *(c for c in checks if c.name != "interface"),
            ]
    return _gravest_first(checks)


def _missing_interface(topic: str) -> Check:
    """The zero effort that leaves one joint at rest would send a servo to its zero."""
    choice = next(iter(suggested_quantities(topic)), "position, velocity or effort")
    message = (
        "the file has no hardware.interface, and the driver does not tell what it takes, so "
        f"nothing is sent. Write hardware.interface: {choice}."
    )
    return Check("interface", Outcome.MISMATCH, message)


def _gravest_first(checks: Iterable[Check]) -> list[Check]:
    outcomes = list(Outcome)[::-1]
    return sorted(checks, key=lambda check: outcomes.index(check.outcome))


def gravest_of_each(lists: Sequence[list[Check]]) -> list[Check]:
    """One list for a robot, from one for each of its command topics."""
    if len(lists) == 1:
        return lists[0]
    by_name: dict[str, Check] = {}
    for check in _gravest_first(itertools.chain(*lists)):
        by_name.setdefault(check.name, check)
    return list(by_name.values())


class LastingChecks:
    """Tells the findings that last from those that come and go as a driver starts."""

    def __init__(self) -> None:
        self._since: dict[tuple[str, Outcome], float] = {}

    def update(self, checks: Sequence[Check], now: float) -> list[Check]:
        found = {(check.name, check.outcome): check for check in checks if check.outcome in QUIET}
        self._since = {key: self._since.get(key, now) for key in found}
        return [c for key, c in found.items() if now - self._since[key] >= QUIET[c.outcome]]


def _command_checks(survey: Survey, inspection: Inspection) -> Iterator[Check]:
    yield _command_topic(survey, inspection)
    for controller in survey.controllers:
        yield from inspection.compare(controller, survey.description)
        yield _activity(controller)
    if not survey.controllers:
        yield from inspection.compare(None, survey.description)
        yield unasked("activity")
    yield _other_senders(survey)


def _as_written(message_type: str, known: Mapping[str, str]) -> str | None:
    """A type as the file would give it, or None if this kind of robot cannot use it."""
    name = posixpath.basename(message_type)
    if not known:
        return message_type
    return name if name in known else None


def _wrong_type(key: str, found: str, own: str, known: Mapping[str, str]) -> str:
    written = _as_written(found, known)
    mend = f"Write hardware.{key}_type: {written}."
    if written is None:
        mend = f"This interface cannot use that. Check hardware.{key}_topic and interface."
    return f"{posixpath.basename(found)}, not {posixpath.basename(own)}. {mend}"


def _missing_topic(key: str, problem: str, others: Mapping[str, str], namespace: str) -> Check:
    """Other topics of the robot show that its driver is up, and so that the name is wrong."""
    if not others:
        mend = f"Start the driver, or check hardware.{key}_topic."
        return Check(f"{key} topic", Outcome.WAITING, f"{problem}. {mend}")
    offers = listing(f"{topic} ({posixpath.basename(kind)})" for topic, kind in others.items())
    choice = "one of those"
    if len(others) == 1:  # a relative name is also right under `defaults`, for all agents
        choice = next(iter(others)).removeprefix(f"{namespace}/")
    message = f"{problem}, but the robot has {offers}. Write hardware.{key}_topic: {choice}."
    return Check(f"{key} topic", Outcome.FAILED, message)


def _command_topic(survey: Survey, inspection: Inspection) -> Check:
    name = "command topic"
    topic = survey.command_topic
    if not survey.subscribers:
        problem = f"no driver subscribes to {topic}"
        return _missing_topic("command", problem, survey.other_command_topics, survey.namespace)
    if silent := [found.node for found in survey.listeners if found.parameters is None]:
        message = f"{listing(silent)} subscribes to {topic}, and has not yet answered."
        return Check(name, Outcome.WAITING, message)
    if survey.listeners and not survey.matched:
        message = f"no subscriber of {topic} is reached. It must not ask for transient local QoS."
        return Check(name, Outcome.WAITING, message)
    if misfits := [found for found in survey.subscribers if found.type != survey.command_type]:
        known = inspection.messages.command_types
        problem = _wrong_type("command", misfits[0].type, survey.command_type, known)
        outcome = Outcome.WARNING if survey.listeners else Outcome.MISMATCH
        return Check(name, outcome, f"{topic} takes {problem}")
    return Check(name, Outcome.PASSED)


def _state_topic(survey: Survey, inspection: Inspection) -> Check:
    name = "state topic"
    topic = survey.state_topic
    messages = inspection.messages
    if not survey.state_types:
        problem = f"no driver publishes {topic}"
        return _missing_topic("state", problem, survey.other_state_topics, survey.namespace)
    if survey.state_type not in survey.state_types:
        found = survey.state_types[0]
        problem = _wrong_type("state", found, survey.state_type, messages.state_types)
        return Check(name, Outcome.MISMATCH, f"{topic} carries {problem}")
    if survey.rate:
        return Check(name, Outcome.PASSED)
    problem = f"no reading of {messages.label} on {topic}"
    if not survey.unreadable:
        return Check(name, Outcome.WAITING, f"{problem}. Check that its publisher is active.")
    # On a topic that several drivers share, ours may be yet to come.
    outcome = Outcome.FAILED if survey.listeners else Outcome.WAITING
    mend = "Check hardware.joints, or the state_fields of your own Robot class."
    return Check(name, outcome, f"{problem}, though messages come. {mend}")


def _rate(survey: Survey, rate: float) -> Check:
    if not survey.rate:
        return Check("rate", Outcome.UNCHECKED, "no reading has come.")
    if 1 / RATE_FACTOR < survey.rate / rate < RATE_FACTOR:
        return Check("rate", Outcome.PASSED)
    measured = f"{rounded(survey.rate, 2):g}"
    problem = f"samples do not come at {rate:g} Hz, but at {measured}."
    mend = f"Unless the host is overloaded, write rate: {measured}."
    return Check("rate", Outcome.WARNING, f"{problem} {mend}")


def _clock(survey: Survey, stamped: bool) -> Check:
    """A controller judges a `stamped` command by its own clock, and drops an old one."""
    if survey.sim_time and not survey.clock_runs:
        message = (
            "use_sim_time is true, but no time comes on /clock. Have the simulator publish it, "
            "or write use_sim_time: false."
        )
        return Check("clock", Outcome.FAILED if survey.rate else Outcome.WAITING, message)
    own = str(survey.sim_time).lower()
    mend = f"Write use_sim_time: {str(not survey.sim_time).lower()}."
    told = {c.node: (c.parameters or {}).get("use_sim_time") for c in survey.controllers}
    for node, sim_time in told.items():
        if sim_time not in (None, survey.sim_time):
            message = f"{node} has use_sim_time {str(sim_time).lower()}, not {own}. {mend}"
            return Check("clock", Outcome.MISMATCH if stamped else Outcome.WARNING, message)
    if survey.clock_runs and not survey.sim_time and False not in told.values():
        problem = "a simulator publishes /clock, but use_sim_time is false."
        return Check("clock", Outcome.WARNING, f"{problem} Is this robot in it? {mend}")
    return Check("clock", Outcome.PASSED)


def _activity(controller: Subscriber) -> Check:
    activity = controller.activity
    namespace, name = posixpath.split(controller.node)
    if activity.pending:
        return Check("activity", Outcome.WAITING, f"it is not yet known whether {name} is active.")
    if not activity.states:
        return unasked("activity")
    if activity.states == {"active"}:
        return Check("activity", Outcome.PASSED)
    state = min(activity.states - {"active"})
    suspects = max(1, len(activity.namesakes))
    if "active" in activity.states:
        message = (
            f"one of {listing(activity.namesakes)} is {state}. Activate it. Their managers say "
            "which only if they have diagnostic_updater.use_fqn: true."
        )
        return Check("activity", Outcome.WARNING, message, suspects)
    manager = posixpath.join(namespace, "controller_manager")
    mend = f"Run ros2 control switch_controllers -c {manager} --activate {name}"
    return Check("activity", Outcome.FAILED, f"{controller.node} is {state}. {mend}", suspects)


def _other_senders(survey: Survey) -> Check:
    name = "other senders"
    if survey.busy:
        message = "the controller is carrying out a goal. Let that end, or cancel it."
        return Check(name, Outcome.FAILED, message)
    if survey.other_publishers:  # a joystick that lies idle does no harm
        others = listing(survey.other_publishers)
        message = f"{others} also publishes {survey.command_topic}. Keep it silent while armed."
        return Check(name, Outcome.WARNING, message)
    return Check(name, Outcome.PASSED)
