"""Builds one agent, its guard, or its identification experiment."""

import math
from dataclasses import replace

from ..agent import Agent
from ..control.coupling import Linear
from ..control.setup import Setup
from ..control.topology import Topology
from ..controller import Controller, Parts
from ..experiment import Experiment
from ..links.lockstep import LockstepLinks
from ..links.resync import RealTimeLinks
from ..links.wire import Wire
from ..neighbourhood import Links, Neighbourhood
from ..safety.guard import Guard
from ..safety.watchdog import PLANT_SILENCE, Watchdog, longest_blind_time
from ..scenario.errors import ScenarioError, suggest
from ..scenario.resolved import AgentSpec, Scenario, require_loaded
from .controller import hardware_parts, make_controller, make_interface
from .coupling import make_coupling
from .setup import make_setup
from .topology import make_topologies
from .wire import make_wire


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


def make_neighbourhood(scenario: Scenario, topology: Topology, wire: Wire) -> Neighbourhood:
    links: Links
    if wire.lockstep:
        links = LockstepLinks(wire, topology)
    else:
        links = RealTimeLinks(wire, topology, scenario.protocol.repair_interval)
    return Neighbourhood(topology, links, wire.period)


def _watchdog(scenario: Scenario, setup: Setup, controller: Controller) -> Watchdog:
    if (hardware := setup.hardware) is None:
        silence = max(PLANT_SILENCE, longest_blind_time(1 / setup.step))
        if scenario.timing == "lockstep":
            silence = math.inf
        return Watchdog(setup, silence, silence)
    blind_time = controller.interface.silence_share * hardware.blind_time
    may_resume = hardware.patience > hardware.blind_time
    return Watchdog(setup, blind_time, hardware.patience if may_resume else blind_time)


def make_agent(scenario: Scenario, name: str, guarded: bool = False) -> Agent:
    """The agent called `name`, with links for the scenario's timing.

    A `guarded` hardware agent drives only while `Agent.heartbeat` and `Agent.vouch` are called.
    """
    require_loaded(scenario, "make_agent")
    require_observer(scenario, name)
    topology = make_topologies(scenario)[name]
    setup = make_setup(scenario, topology, guarded)
    controller = make_controller([(scenario, name)], [setup])
    neighbourhood = make_neighbourhood(scenario, topology, make_wire(scenario))
    watchdog = _watchdog(scenario, setup, controller)
    return Agent(setup, controller, make_coupling(scenario), neighbourhood, watchdog)


def make_guard(scenario: Scenario, name: str) -> Guard:
    setup = make_setup(scenario, make_topologies(scenario)[name])
    if setup.hardware is None or setup.passive:
        raise ScenarioError(f"{name} commands no hardware, and needs no guard.")
    return Guard(setup.hardware, make_interface([(scenario, name)], [setup]).stop_rule())


def make_experiment(
    scenario: Scenario, name: str, distance: float, guarded: bool = False
) -> tuple[Agent, Experiment]:
    """An armed agent in no group, whose law is an experiment that stays within `distance`."""
    zeros = (0.0,) * scenario.width
    topology = Topology(name, weights={}, reference=zeros, turns=zeros)
    setup = replace(make_setup(scenario, topology, guarded), armed=True)
    parts = hardware_parts([(scenario, name)], [setup])
    experiment = Experiment(setup, parts.filter, distance)
    # The fault detectors trust the gain, which is yet to be found.
    controller = Controller(
        [setup],
        Parts(
            parts.interface,
            parts.filter,
            experiment,
            parts.position_limits,
            resumption=parts.resumption,
        ),
    )
    neighbourhood = make_neighbourhood(scenario, topology, make_wire(scenario))
    watchdog = _watchdog(scenario, setup, controller)
    return Agent(setup, controller, Linear(), neighbourhood, watchdog), experiment
