"""Finds the links of an agent that carry nothing, although they should."""

from collections.abc import Sequence

from ...agent.agent import Agent
from ...drivers.inspection import LINKS, Check, Outcome
from ...links.wire import LEAVE, START
from ...scenario.errors import listing
from ..runtime.topics import node_of
from .base import LoopNode

PATIENCE = 4.0  # seconds. Discovery retries after 3
LOOK_INTERVAL = 1.0  # seconds between looks at the graph, which are slow


class LinkChecks:
    def __init__(self, node: LoopNode, agent: Agent, topic: str, audience: Sequence[str]) -> None:
        """`audience` are those that should hear the agent, on its `topic`."""
        self._node = node
        self._agent = agent
        self._topic = topic
        self._audience = audience
        self._since: dict[str, float] = {}  # for each problem
        self._looked_at = 0.0
        self._left: set[str] = set()  # the neighbours whose last word was that they leave
        self._were_heard: set[str] = set()
        self.checks: list[Check] = []

    def hear(self, neighbour: str, value: int) -> None:
        """Even an agent that is out of the group sends requests and notices."""
        if value == LEAVE:
            self._left.add(neighbour)
        elif value in START:
            self._were_heard.add(neighbour)
            self._left.discard(neighbour)

    def update(self, now: float) -> None:
        if now - self._looked_at < LOOK_INTERVAL:
            return
        self._looked_at = now
        links = self._agent.links().items()
        silent = [name for name, status in links if status == "silent" and name not in self._left]
        problems = {}  # each with the seconds for which it must last
        if self._agent.state == "engaged":
            if cut := [name for name in silent if name in self._were_heard]:
                causes = "is cut, or that agent has died or lost its driver"
                problems[f"the link from {listing(cut)} {causes}."] = 0.0
            if unknown := [name for name in silent if name not in self._were_heard]:
                problem = f"it has never heard {listing(unknown)}. Arm that, or check the link."
                problems[problem] = PATIENCE
        if deaf := self._deaf():
            problems[f"it is not heard by {listing(deaf)}. Give all agents one scenario."] = (
                PATIENCE
            )
        self._since = {problem: self._since.get(problem, now) for problem in problems}
        lasting = [text for text, seconds in problems.items() if now - self._since[text] >= seconds]
        self.checks = [Check(LINKS, Outcome.WARNING, " ".join(lasting))] if lasting else []

    def _deaf(self) -> list[str]:
        """Those that are in the graph, and do not subscribe."""
        node = self._node
        own_topic = node.resolve_topic_name(self._topic)
        listeners = set(map(node_of, node.get_subscriptions_info_by_topic(own_topic)))
        deaf = []
        for name in self._audience:
            if (agent := node.in_group(name, "agent")) not in listeners:
                speakers = node.get_publishers_info_by_topic(node.in_group(name, self._topic))
                deaf += [name] * (agent in map(node_of, speakers))
        return deaf
