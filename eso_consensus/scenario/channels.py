"""An agent with channels, as one plain agent for each of them, and back."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

from .errors import BadKeyError
from .schema import AgentSpec, Hardware, PerChannel, Scenario
from .tree import join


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


def split(scenario: Scenario, name: str) -> list[AgentSpec]:
    """One agent's values for each channel. None of them is a `PerChannel`."""
    spec = scenario.agents[name]
    count = scenario.width
    if not scenario.channels:
        return [spec]
    if (found := spec.__dict__.get("_split")) is None:  # a cache, as `cached_property` keeps one
        found = spec.__dict__["_split"] = [pick(spec, c, count) for c in range(count)]
    return found


def joint_names(scenario: Scenario, name: str) -> list[str]:
    """What an agent's channels are called in a `JointState`."""
    hardware = scenario.agents[name].hardware or Hardware()
    return list(
        hardware.joints or ([hardware.joint] if hardware.joint else scenario.channels or [name])
    )


def labels(scenario: Scenario, name: str) -> list[str]:
    """An agent's columns in a result."""
    return [f"{name}.{channel}" for channel in scenario.channels] if scenario.channels else [name]


def reference_values(scenario: Scenario, key: str = "value") -> list[float]:
    """The reference or its velocity, for each channel. They are zeros if there is none."""
    value = getattr(scenario.reference, key, None) or 0.0
    count = scenario.width
    return [pick(value, channel, count, f"reference.{key}") for channel in range(count)]
