"""Builds the core's objects from a scenario."""

import math

import numpy as np

from .core.agent import Agent, Setup
from .core.control.law import Tuning
from .core.link.codec import Codec
from .core.link.healing import HealingLinks
from .core.link.lockstep import LockstepLinks
from .core.link.wire import Wire
from .scenario.errors import ScenarioError, suggest
from .scenario.schema import AgentSpec, Scenario


def pins(scenario: Scenario) -> dict[str, float]:
    """For each agent, the weight of the reference, with the gain. It is 0 unless pinned."""
    found = dict.fromkeys(scenario.agents, 0.0)
    if reference := scenario.reference:
        found.update(dict.fromkeys(reference.pinned, scenario.protocol.gain * reference.weight))
    return found


def coupling_arrays(scenario: Scenario) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Edges as rows of two agent indices, their weights, and each agent's pin, with the gain."""
    index = {name: i for i, name in enumerate(scenario.agents)}
    edges, gain = scenario.graph.edges, scenario.protocol.gain
    ends = np.array([(index[edge.a], index[edge.b]) for edge in edges])
    weights = gain * np.array([edge.weight for edge in edges])
    return ends, weights, np.array([*pins(scenario).values()])


def neighbours(scenario: Scenario) -> dict[str, dict[str, float]]:
    """For each agent, its neighbours and their weights, with the gain."""
    found: dict[str, dict[str, float]] = {name: {} for name in scenario.agents}
    for edge in scenario.graph.edges:
        found[edge.a][edge.b] = found[edge.b][edge.a] = scenario.protocol.gain * edge.weight
    return found


def samples_per_period(scenario: Scenario, name: str) -> int:
    return round(scenario.protocol.period * scenario.agents[name].rate)


def make_wire(scenario: Scenario) -> Wire:
    protocol, scale = scenario.protocol, scenario.protocol.scale
    adaptive = scale.rule == "adaptive"
    codec = Codec(protocol.max_symbol, scale.initial, scale.decay, scale.floor, adaptive)
    return Wire(codec, protocol.period, protocol.output_scale, scenario.timing == "lockstep")


def make_tuning(spec: AgentSpec) -> Tuning:
    return Tuning(
        surface_gains=spec.surface_gains,
        observer_gains=spec.observer.gains,
        epsilon=spec.observer.epsilon,
        bounds=spec.observer.bounds,
        warm_up=spec.observer.warm_up,
        input_gain=spec.input_gain,
        command_limit=spec.command_limit,
        safe_command=spec.hardware.safe_command if spec.hardware else 0.0,
        offset=spec.offset,
    )


def agent_spec(scenario: Scenario, name: str) -> AgentSpec:
    if name not in scenario.agents:
        raise ScenarioError(f"there is no agent {name!r}. {suggest(name, scenario.agents)}")
    return scenario.agents[name]


def require_observer(scenario: Scenario, name: str) -> None:
    if agent_spec(scenario, name).feedback != "observer":
        raise ScenarioError(f"{name}: full_state works only in simulate. Use feedback: observer.")


def make_agent(scenario: Scenario, name: str) -> Agent:
    """The agent called `name`, with links for the scenario's timing."""
    require_observer(scenario, name)
    spec, protocol, pin = scenario.agents[name], scenario.protocol, pins(scenario)[name]
    setup = Setup(
        tuning=make_tuning(spec),
        step=1 / spec.rate,
        period=protocol.period,
        output_scale=protocol.output_scale,
        pin=pin,
        reference=scenario.reference.value if scenario.reference and pin else 0.0,
        position_limits=spec.hardware.position_limits if spec.hardware else (-math.inf, math.inf),
        blocked_timeout=spec.hardware.blocked_timeout if spec.hardware else math.inf,
        armed=spec.hardware is None or spec.hardware.enabled_at_start,
    )
    wire, weights = make_wire(scenario), neighbours(scenario)[name]
    if wire.lockstep:
        return Agent(setup, LockstepLinks(wire, weights))
    return Agent(setup, HealingLinks(wire, name, weights, protocol.repair_interval))
