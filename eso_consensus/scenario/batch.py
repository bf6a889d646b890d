"""The settings of agents that are alike, which run together as the rows of arrays."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..arrays import floats
from ..core.law import Law
from .channels import channel_names, split
from .resolved import AgentSpec, Scenario


class Batch:
    """A row is one channel of one agent, and rows go agent by agent. It copies no setting.

    The agents share an order, a rate, a kind of robot and a protocol. Each part of an agent takes
    the keys that it uses straight from `channels` or `hardware`.
    """

    def __init__(self, members: Sequence[tuple[Scenario, str]]) -> None:
        """A member is a run, and the name of one of its agents."""
        self.members = members
        self.scenario = members[0][0]
        self.agents = [scenario.agents[name] for scenario, name in members]
        self.channels = [channel for member in members for channel in split(*member)]
        self.hardware = [channel.hardware for channel in self.channels if channel.hardware]
        self.width = self.scenario.width_of(members[0][1])  # rows for each agent
        self.order = self.channels[0].order
        self.step = 1 / self.channels[0].rate  # seconds between samples
        self.passive = self.channels[0].passive
        self.has_integral = self.scenario.protocol.integral_gain > 0 and not self.passive

    def __len__(self) -> int:
        return len(self.channels)

    @cached_property
    def names(self) -> list[str]:
        """What a message calls each row. The agent's own name already stands before it."""
        return [
            "its output" if label == name else label
            for scenario, name in self.members
            for label in channel_names(scenario, name)
        ]

    @cached_property
    def authority(self) -> np.ndarray:
        """The y^(r) that the full command gives."""
        return floats(abs(c.input_gain) * c.command_limit for c in self.channels)

    @property
    def safe_command(self) -> np.ndarray:
        return floats(c.hardware.safe_command if c.hardware else 0.0 for c in self.channels)

    @property
    def dead_band(self) -> np.ndarray:
        """The distance from its setpoint that is not worth a push against friction.

        Any two outputs are then well within the tolerance of each other.
        """
        return floats(self.scenario.tolerance * abs(c.ratio) / 3 for c in self.channels)


def law_of(channels: Sequence[AgentSpec]) -> Law:
    return Law(
        [channel.surface_gains for channel in channels],
        input_gain=floats(channel.input_gain for channel in channels),
        offset=floats(channel.offset for channel in channels),
        ratio=floats(channel.ratio for channel in channels),
        anchor_gain=floats(channel.anchor_gain for channel in channels),
    )
