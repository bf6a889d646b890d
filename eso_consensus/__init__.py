"""Output consensus of unknown nonlinear agents over links of as little as one bit per step."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .agent.agent import Agent, make_agent
    from .core.coupling import Coupling
    from .core.encoder import Encoder
    from .links.lockstep import PeerError
    from .load import load_scenario
    from .plants.models import Plant
    from .report.result import Result
    from .robots.robot import Robot
    from .scenario.errors import ScenarioError
    from .scenario.resolved import Scenario
    from .sim.loop import simulate
    from .sim.study import sweep

__version__ = "0.4.0"
__all__ = [
    "Agent",
    "Coupling",
    "Encoder",
    "PeerError",
    "Plant",
    "Result",
    "Robot",
    "Scenario",
    "ScenarioError",
    "load_scenario",
    "make_agent",
    "simulate",
    "sweep",
]

_HOMES = {
    "Agent": "agent.agent",
    "Coupling": "core.coupling",
    "Encoder": "core.encoder",
    "PeerError": "links.lockstep",
    "Plant": "plants.models",
    "Result": "report.result",
    "Robot": "robots.robot",
    "Scenario": "scenario.resolved",
    "ScenarioError": "scenario.errors",
    "load_scenario": "load",
    "make_agent": "agent.agent",
    "simulate": "sim.loop",
    "sweep": "sim.study",
}


def __getattr__(name: str) -> Any:
    # Imports wait until first use, so a process has its signal handlers before NumPy loads.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
