"""Keeps a hardware agent's signals in its black box, and saves them when it has a fault."""

from collections.abc import Sequence
from pathlib import Path

from ...agent.agent import Agent
from ...report.black_box import BlackBox
from .actuator import Command
from .base import LoopNode


class FaultRecord:
    def __init__(self, node: LoopNode, agent: Agent, name: str) -> None:
        spec = node.scenario.agents[name]
        self._node = node
        self._agent = agent
        self._channels = node.scenario.channels_for(name) or (name,)
        self._order = spec.order
        self._box = BlackBox(Path(node.options.out), name, spec.rate)
        self._neighbours: list[float] | None = None  # their values, until one sends again
        self._reading_size = 0
        self._command_size = len(self._channels)
        self._fault = ""  # the last that was saved, while it is latched

    def hear(self) -> None:
        self._neighbours = None

    def sample(self, now: float, reading: Sequence[float], command: Command) -> None:
        agent = self._agent
        if self._neighbours is None:
            self._neighbours = agent.neighbours_values()
        commands = [command] if isinstance(command, float) else command or []
        self._reading_size = len(reading)
        self._command_size = len(commands) or self._command_size
        self._box.record(
            now, (reading, agent.estimates, agent.setpoint, commands, self._neighbours)
        )

    def save_any_fault(self, now: float) -> None:
        fault = self._agent.fault_kind and f"{self._agent.fault_kind}: {self._agent.fault}"
        if fault and fault != self._fault:
            self._box.save(now, self._columns(), self._node.get_logger().error)
        self._fault = fault

    def _columns(self) -> list[list[str]]:
        channels = self._channels
        estimates = []
        for channel in channels:
            derivatives = [f"derivative:{channel}.{m}" for m in range(1, self._order)]
            estimates += [f"estimate:{channel}", *derivatives, f"unknown:{channel}"]
        suffixes = [f".{channel}" for channel in self._node.scenario.channels or ()] or [""]
        return [
            self._named("reading", self._reading_size),
            estimates,
            self._named("setpoint", len(channels)),
            self._named("command", self._command_size),
            [f"neighbour:{name}{suffix}" for name in self._agent.links() for suffix in suffixes],
        ]

    def _named(self, kind: str, size: int) -> list[str]:
        """A reading or a command that is not one for each channel has its items numbered."""
        names = self._channels if size == len(self._channels) else range(1, size + 1)
        return [f"{kind}:{name}" for name in names]
