"""Asks a node's driver, runs the checks, and lets commands out only if the file is right."""

import math
import posixpath
from collections.abc import Callable, Mapping
from dataclasses import replace

from action_msgs.msg import GoalStatus, GoalStatusArray
from std_msgs.msg import String

from ...drivers.checks import Survey, gravest_of_each, run_checks
from ...drivers.inspection import Check, Inspection, Outcome
from ..runtime import graph
from ..runtime.query import Queries
from ..runtime.topics import LATCHED, SURVEY_INTERVAL, UNKNOWN_NODE, node_of
from .actuator import Actuator, Outlet
from .base import LoopNode
from .lifecycle import Lifecycles
from .seniority import Seniority

CALM_INTERVAL = 1.0  # seconds between surveys while nothing is amiss
STOPPING = 1.0  # seconds after driving in which the stop must still get out
RATE_STEP = 0.1  # the share by which the rate must change to count, so that its message is steady
OUR_SENDERS = "agent", "guard"
NAMESAKE = Check("other senders", Outcome.WAITING, "a second node of this robot may be running.")
LIVE_GOAL = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING


class Inspector:
    """Call `update` from the periodic task. A passive agent has no `actuator`.

    One that is not `thorough` asks only what decides whether anything may be sent.
    """

    def __init__(
        self,
        node: LoopNode,
        inspection: Inspection,
        actuator: Actuator | None,
        on_goal: Callable[[], None],
        thorough: bool = True,
    ) -> None:
        self._actuator = actuator
        self._seniority = (
            Seniority(node, posixpath.basename(node.get_namespace())) if actuator else None
        )
        self.is_sure = True  # that no older node does this one's job
        self._topics = [
            TopicInspector(node, inspection.of_topic(outlet.messages), outlet, on_goal, thorough)
            for outlet in (actuator.outlets if actuator else ())
        ] or [TopicInspector(node, inspection, None, on_goal, thorough)]

    def update(
        self, now: float, driving: bool, rate: float = 0.0, unreadable: bool = False
    ) -> None:
        """`rate` and `unreadable` are what the node knows of its readings, as in `Survey`."""
        for topic in self._topics:
            topic.update(now, driving, rate, unreadable)
        if self._seniority and self._actuator:
            self.is_sure = self._seniority.is_sure(now, driving)
            for outlet in () if self.is_sure else self._actuator.outlets:
                outlet.approved = -1
            if self.displaced:
                raise self._seniority.error

    @property
    def displaced(self) -> bool:
        """Whether an older node does this one's job, so that it must not even send a stop."""
        return bool(self._seniority and self._seniority.displaced)

    @property
    def checks(self) -> list[Check]:
        lists = [topic.checks for topic in self._topics]
        return gravest_of_each(lists if self.is_sure else [*lists, [NAMESAKE]])

    @property
    def reaches_driver(self) -> bool:
        return self.is_sure and all(topic.reaches_driver for topic in self._topics)


class TopicInspector:
    """Asks whoever listens on one command topic."""

    def __init__(
        self,
        node: LoopNode,
        inspection: Inspection,
        outlet: Outlet | None,
        on_goal: Callable[[], None],
        thorough: bool,
    ) -> None:
        messages = inspection.messages
        self.checks: list[Check] = []
        self.may_send = False
        self.reaches_driver = False
        self._node = node
        self._inspection = inspection
        self._outlet = outlet
        self._on_goal = on_goal
        self._thorough = thorough
        self._file = Survey(
            command_topic=node.resolve_topic_name(messages.command_topic),
            command_type=graph.class_type(messages.command_class) if outlet else "",
            state_topic=node.resolve_topic_name(messages.state_topic),
            state_type=graph.class_type(messages.state_class),
            sim_time=node.sim_time,
            stand_in=node.options.stand_ins,
            namespace=node.get_namespace(),
        )
        self._queries = Queries(node, self._file.command_topic, inspection.parameters)
        self._lifecycles: Lifecycles | None = None  # until a controller shows itself
        self._description = ""
        self._goals: set[bytes] = set()
        self._rate = 0.0
        self._matches = 0  # of our publisher, at the last survey
        self._due = 0.0
        self._driven_at = -math.inf
        if outlet:
            outlet.approved = -1
            if topic := inspection.goal_status_topic(self._file.command_topic):
                node.create_subscription(GoalStatusArray, topic, self._on_goals, LATCHED)

    def _on_goals(self, message: GoalStatusArray) -> None:
        earlier = self._goals
        live = (goal for goal in message.status_list if goal.status in LIVE_GOAL)
        self._goals = {bytes(goal.goal_info.goal_id.uuid) for goal in live}
        self._survey_soon()
        if self._goals - earlier:
            self._on_goal()

    def _survey_soon(self) -> None:
        self._due = 0.0

    def _on_description(self, message: String) -> None:
        self._description = message.data

    def update(self, now: float, driving: bool, rate: float, unreadable: bool) -> None:
        if abs(rate - self._rate) > RATE_STEP * self._rate:
            self._rate = rate
        if driving:
            self._driven_at = now
        under_way = self.may_send and now - self._driven_at < STOPPING
        # Counted before the survey, so that whoever is counted is also seen.
        matches = self._outlet.publisher.get_subscription_count() if self._outlet else 0
        if now >= self._due or matches != self._matches:
            self._matches = matches
            self._judge(self._survey(now, unreadable), now, under_way)
        if self._outlet and not self.may_send:
            self._outlet.approved = -1
        elif self._outlet:
            self._outlet.approved = math.inf if under_way else matches

    def _judge(self, survey: Survey, now: float, under_way: bool) -> None:
        """A robot that is `under_way` keeps its commands while a newcomer is asked.

        That is as a rule a recorder, and the driver would hold the last command meanwhile.
        """
        self.checks = run_checks(survey, self._inspection)
        mismatch = self.checks[0].outcome is Outcome.MISMATCH
        self.may_send = not mismatch and (
            survey.answered or (under_way and bool(survey.subscribers))
        )
        self.reaches_driver = self.may_send and survey.matched
        calm = not self.checks[0].blocks if self._thorough else survey.answered
        self._due = now + (CALM_INTERVAL if calm or mismatch else SURVEY_INTERVAL)

    def _survey(self, now: float, unreadable: bool) -> Survey:
        node = self._node
        messages = self._inspection.messages
        publishers = node.get_publishers_info_by_topic(self._file.state_topic)
        time_comes = not node.sim_time or node.robot_clock.told is not None
        survey = replace(
            self._file,
            state_types=sorted(set(map(graph.type_of, publishers))),
            rate=self._rate,
            unreadable=unreadable,
            clock_runs=time_comes and graph.simulator_clock(node),
        )
        if self._thorough and not publishers:
            found = self._nearby(survey.state_topic, survey.state_type, messages.state_types)
            found = {topic: kind for topic, kind in found.items() if node.count_publishers(topic)}
            survey = replace(survey, other_state_topics=found)
        if self._outlet:
            survey = self._with_subscribers(survey, self._outlet, now)
        node.refresh()
        return survey

    def _with_subscribers(self, survey: Survey, outlet: Outlet, now: float) -> Survey:
        node = self._node
        subscribers = self._queries.update(graph.subscribers(node, survey.command_topic), now)
        if self._queries.departed:  # a controller that has gone never tells that its goal has ended
            self._goals = set()
        survey = replace(
            survey,
            subscribers=subscribers,
            matched=graph.driver_listens(node, outlet.publisher, self._matches),
            busy=bool(self._goals),
        )
        if not self._thorough:
            return survey
        if survey.controllers and not self._lifecycles:
            self._lifecycles = Lifecycles(node, self._survey_soon)
            if self._inspection.reads_description:
                topic = posixpath.dirname(survey.controllers[0].node)
                topic = posixpath.join(topic, "robot_description")
                node.create_subscription(String, topic, self._on_description, LATCHED)
        if self._lifecycles:
            self._lifecycles.forget(self._queries.departed)
            subscribers = self._lifecycles.with_activity(subscribers, now)
        return replace(
            survey,
            subscribers=subscribers,
            description=self._description,
            other_publishers=self._other_publishers(survey.command_topic),
            other_command_topics={} if subscribers else self._free_command_topics(),
        )

    def _other_publishers(self, topic: str) -> list[str]:
        """Other agents may share a topic whose commands name their motors."""
        shared = bool(self._inspection.messages.motors)
        home = self._node.get_namespace()
        return sorted(
            {
                node_of(info)
                for info in self._node.get_publishers_info_by_topic(topic)
                if info.node_name != UNKNOWN_NODE
                and not (info.node_name in OUR_SENDERS and (shared or info.node_namespace == home))
            }
        )

    def _free_command_topics(self) -> dict[str, str]:
        """The robot's topics on which someone waits for commands, and no other agent gives any."""

        def is_free(topic: str) -> bool:
            senders = [info.node_name for info in self._node.get_publishers_info_by_topic(topic)]
            takers = [info.node_name for info in graph.subscribers(self._node, topic)]
            ours = set(OUR_SENDERS).intersection(senders + takers)
            return bool(takers) and not ours

        file = self._file
        known = self._inspection.messages.command_types
        nearby = self._nearby(file.command_topic, file.command_type, known)
        return {topic: kind for topic, kind in nearby.items() if is_free(topic)}

    def _nearby(self, topic: str, own_type: str, known: Mapping[str, str]) -> dict[str, str]:
        """Other topics in a `known` type, under the agent's namespace or that of its topics."""
        types = {own_type, *(f"{package}/{name}" for name, package in known.items())}
        homes = {posixpath.dirname(self._file.state_topic), posixpath.dirname(topic)}
        homes = {self._node.get_namespace(), *homes} - {"/", self._node.root}
        prefixes = tuple(f"{home}/" for home in homes)
        found = graph.topics_of_types(self._node, types)
        ours = self._file.state_topic, self._file.command_topic
        return {n: kind for n, kind in found.items() if n.startswith(prefixes) and n not in ours}
