"""An agent with channels, as one plain agent for each of them, and back."""

import itertools
from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from .errors import BadKeyError
from .resolved import AgentSpec, Group
from .schema import AgentSection, HardwareSection, PerChannel, ScenarioFile
from .tree import join

A = TypeVar("A", bound=AgentSection)


def pick(value: Any, channel: int, count: int, key: str = "") -> Any:
    """`value` with every `PerChannel` in it replaced by one channel's item."""
    if isinstance(value, PerChannel):
        if len(value) != count:
            mend = "Give one for all of them, or one for each."
            raise BadKeyError(key, f"{len(value)} values, but there are {count} channels. {mend}")
        return value[channel]
    if isinstance(value, tuple):
        return tuple(pick(item, channel, count, key) for item in value)
    if isinstance(value, dict):
        return {name: pick(item, channel, count, join(key, name)) for name, item in value.items()}
    if is_dataclass(value) and not isinstance(value, type):
        parts = {}
        for field in fields(value):
            place = join(key, field.name) if field.metadata else key
            parts[field.name] = pick(getattr(value, field.name), channel, count, place)
        return replace(value, **parts)
    return value


def combine(items: Sequence[Any]) -> Any:
    """The reverse of `pick`, from one item for each channel."""
    first = items[0]
    if all(item == first for item in items):
        return first
    if isinstance(first, dict):
        return {name: combine([item[name] for item in items]) for name in first}
    if is_dataclass(first) and not isinstance(first, type):
        names = [field.name for field in fields(first)]
        return replace(first, **{n: combine([getattr(item, n) for item in items]) for n in names})
    if isinstance(first, tuple) and first and is_dataclass(first[0]):
        return tuple(combine(column) for column in zip(*items, strict=True))
    return PerChannel(items)


def channels_of(scenario: ScenarioFile, agent: A) -> list[A]:
    """An agent's values for each channel. None of them is a `PerChannel`."""
    if not (count := len(agent.channels or scenario.channels or ())):
        return [agent]
    if (
        found := agent.__dict__.get("_channels")
    ) is None:  # a cache, as `cached_property` keeps one
        found = [pick(agent, channel, count) for channel in range(count)]
        agent.__dict__["_channels"] = found
    return found


def split(scenario: Group, name: str) -> list[AgentSpec]:
    return channels_of(scenario, scenario.agents[name])


def channel_names(scenario: ScenarioFile, name: str) -> list[str]:
    """What an agent's channels are called in its driver's messages."""
    hardware = scenario.agents[name].hardware or HardwareSection()
    if hardware.joints:
        return list(hardware.joints)
    if hardware.joint:
        return [hardware.joint]
    return list(scenario.channels_for(name) or [name])


def labels(scenario: ScenarioFile, name: str) -> list[str]:
    """An agent's columns in a result."""
    return [f"{name}.{channel}" for channel in scenario.channels_for(name) or ()] or [name]


def column_spans(scenario: ScenarioFile, names: Sequence[str]) -> list[slice]:
    """Where each of these agents' columns lie among those of all."""
    ends = list(itertools.accumulate(map(scenario.width_of, names)))
    return list(map(slice, [0, *ends], ends))


def reference_values(scenario: ScenarioFile) -> list[float]:
    """For each channel. They are zeros if there is no reference."""
    value = scenario.reference.value if scenario.reference else 0.0
    return [pick(value, c, scenario.width, "reference.value") for c in range(scenario.width)]


def reference_velocities(scenario: ScenarioFile) -> list[float]:
    """For each channel. They are zeros if there is no reference, or it stands still."""
    rate = (scenario.reference.velocity if scenario.reference else None) or 0.0
    return [pick(rate, c, scenario.width, "reference.velocity") for c in range(scenario.width)]
