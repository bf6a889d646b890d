"""A scenario once it is resolved. Each class is its section of `schema`, with no key left open.

So a resolved scenario is also a valid file, and the complete `scenario.yaml` is just that.
"""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal, TypeVar

from .errors import ScenarioError, suggest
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

LEAST_NOISE_BAND = 0.005  # even a perfect sensor sees a robot tremble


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


class ProtocolSpec(ProtocolSection):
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
    lead: float  # only on paths

    @property
    def has_quantizer(self) -> bool:
        """Whether the paper's quantizer and its scale play a part."""
        return self.quantized and not self.encoder


class ObserverSpec(ObserverSection):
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

    # The properties of this class and the next are for one channel, as `channels.split` gives it.

    @property
    def wander(self) -> float:
        """A reading at rest flickers by a count to either side, and its noise spans ±4 RMS."""
        return 3.5 * self.resolution + 8 * self.noise

    @property
    def noise_band(self) -> float:
        """How far the reading of a robot at rest may move."""
        return max(LEAST_NOISE_BAND, self.wander)

    @property
    def may_be_blocked(self) -> bool:
        return self.gripper or math.isinf(self.blocked_timeout)

    @property
    def workspace(self) -> tuple[float, float]:
        """The positions to which the agent will go.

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
    observer: ObserverSpec
    plant: PlantSpec | None
    hardware: Hardware | None
    speed_limit: float
    acceleration_limit: float
    anchor_gain: float
    max_gap: float
    following_error: float  # only on paths

    @property
    def simulated(self) -> PlantSpec:
        simulated = self.hardware.stand_in if self.hardware else self.plant
        assert simulated
        return simulated

    @property
    def turn(self) -> float:
        """The period of its value, if its reading wraps, or 0."""
        return (self.hardware.wrap or 0.0) / abs(self.ratio) if self.hardware else 0.0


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
    protocol: ProtocolSpec

    @property
    def periods(self) -> float:
        """Protocol periods in the run: a whole number, or infinity."""
        count = self.duration / self.protocol.period
        return max(1, round(count)) if math.isfinite(count) else count


def samples_per_period(scenario: Scenario, name: str) -> int:
    return round(scenario.protocol.period * scenario.agents[name].rate)


def agent_spec(scenario: Scenario, name: str) -> AgentSpec:
    if name not in scenario.agents:
        raise ScenarioError(f"there is no agent {name!r}. {suggest(name, scenario.agents)}")
    return scenario.agents[name]


def require_observer(scenario: Scenario, name: str) -> None:
    """The baselines have more than a real agent can have."""
    if not scenario.protocol.quantized:
        raise ScenarioError("protocol.quantized: false works only in simulate. Leave it out.")
    if agent_spec(scenario, name).feedback != "observer":
        raise ScenarioError(f"{name}: full_state works only in simulate. Use feedback: observer.")


def require_loaded(scenario: object, function: str) -> None:
    """A user may pass `function` the path or the dict that `load_scenario` takes."""
    if not isinstance(scenario, Scenario):
        kind = type(scenario).__name__
        raise ScenarioError(f"{function} takes a Scenario, not a {kind}. Call load_scenario first.")
