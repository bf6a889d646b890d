"""A scenario once it is resolved. Each class is its section of `schema`, with no key left open.

So a resolved scenario is also a valid file, and the complete `scenario.yaml` is just that.
"""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal, TypeVar

from .errors import ScenarioError
from .schema import (
    AgentSection,
    ClassName,
    Floats,
    HardwareSection,
    ObserverSection,
    PlantSection,
    ProtocolSection,
    ScaleSection,
    ScenarioFile,
    StandInSection,
    Topic,
)

T = TypeVar("T")


def resolved(kind: type[T], section: Any, **values: Any) -> T:
    """`section` as a `kind`, with `values` for the keys that were derived."""
    given = {field.name: getattr(section, field.name) for field in fields(section)}
    return kind(**(given | values))


class Scale(ScaleSection):
    rule: Literal["geometric", "adaptive"]
    initial: float
    decay: float
    floor: float
    start: Literal["zero", "value"]


class Protocol(ProtocolSection):
    period: float
    max_symbol: int
    gain: float
    output_scale: float
    state_bound: float
    repair_interval: float
    scale: Scale
    integral_gain: float
    leak: float
    keep_speed: bool


class Observer(ObserverSection):
    epsilon: float
    gains: Floats
    bounds: Floats
    warm_up: float


class PlantSpec(PlantSection):
    model: ClassName
    initial_state: Floats
    resolution: float
    noise: float
    delay: float
    input_gain: float
    command_limit: float


class StandIn(PlantSpec, StandInSection):
    pass


class Hardware(HardwareSection):
    interface: ClassName
    state_topic: Topic
    state_type: str
    command_topic: Topic
    command_type: str
    position_limits: Floats
    jump_limit: float
    stale_timeout: float
    stand_in: StandIn

    @property
    def workspace(self) -> tuple[float, float]:
        """One channel's positions to which the agent will go.

        It stays three jump limits inside, so that no reading which is accepted is beyond a limit.
        """
        low, high = self.position_limits
        margin = min(3 * self.jump_limit, (high - low) / 10)
        return (low + margin, high - margin) if math.isfinite(margin) else (low, high)


class AgentSpec(AgentSection):
    order: int
    rate: float
    surface_gains: Floats
    input_gain: float
    observer: Observer
    plant: PlantSpec | None
    hardware: Hardware | None
    speed_limit: float
    acceleration_limit: float
    anchor_gain: float
    max_gap: float

    @property
    def simulated(self) -> PlantSpec:
        simulated = self.hardware.stand_in if self.hardware else self.plant
        assert simulated
        return simulated


class Group(ScenarioFile):
    """The step between the two: the agents are resolved, and the protocol is not yet."""

    name: str
    timing: Literal["lockstep", "real_time"]
    start_range: float | Floats
    python_path: tuple[str, ...]
    agents: Mapping[str, AgentSpec]


class Scenario(Group):
    """A checked scenario with every value filled in. `load_scenario` makes one."""

    duration: float
    protocol: Protocol

    @property
    def periods(self) -> float:
        """Protocol periods in the run: a whole number, or infinity."""
        count = self.duration / self.protocol.period
        return max(1, round(count)) if math.isfinite(count) else count


def require_loaded(scenario: object, function: str) -> None:
    """A user may pass `function` the path or the dict that `load_scenario` takes."""
    if not isinstance(scenario, Scenario):
        kind = type(scenario).__name__
        raise ScenarioError(f"{function} takes a Scenario, not a {kind}. Call load_scenario first.")
