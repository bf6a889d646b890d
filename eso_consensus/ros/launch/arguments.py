"""The launch arguments, and how ours are told from a parent's own."""

import inspect
import os
from collections.abc import Iterator
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions

from ...load import load_scenario
from ...scenario.errors import ScenarioError
from ...scenario.resolved import Scenario
from .plan import Run

ARGUMENTS = {
    "scenario": ("five_pendulums", "A scenario file, or the name of a shipped one."),
    "duration": ("", "Seconds to run. Empty keeps the scenario's."),
    "timing": ("", "lockstep or real_time. Empty keeps the scenario's."),
    "only": ("", "Start only these agents, as A,B. Empty starts all."),
    "out": ("", "The result folder. Empty makes a new one under results/."),
    "namespace": ("", "A namespace for the whole group."),
    "speed": ("1", "The pace of lockstep: 1 is the wall clock, and 0 is unpaced."),
    "overwrite": ("false", "Replace an earlier run's results in out."),
    "stand_ins": ("false", "Start a simulated stand-in on each hardware agent's driver topics."),
    "processes": ("", "Pack the simulated agents and plants into at most so many processes."),
}
# A parent may mean something else by these. The others say which robots run, and ignoring one
# could start a real robot in place of its stand-in.
COMMON_NAMES = {"namespace", "duration", "out", "speed", "overwrite", "processes"}


def _enclosing() -> Iterator[Any]:
    """The entities that launch is visiting, innermost first. It keeps them only on its stack."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_name == "visit_all_entities_and_collect_futures":
            yield frame.f_locals.get("entity")


def _foreign(context: LaunchContext) -> set[str]:
    """The common names that no include has passed down to us, or that a parent declares."""
    passed = set[str]()
    declared = set[str]()
    included = False
    for entity in _enclosing():
        if isinstance(entity, IncludeLaunchDescription):
            keys = (normalize_to_list_of_substitutions(key) for key, _ in entity.launch_arguments)
            passed |= {perform_substitutions(context, key) for key in keys} - declared
            included = True
        elif included and isinstance(entity, LaunchDescription):
            declared |= {e.name for e in entity.entities if isinstance(e, DeclareLaunchArgument)}
    return COMMON_NAMES - passed if included else set()


def read_arguments(context: LaunchContext, source: str | None) -> tuple[Scenario, Run]:
    given = dict(context.launch_configurations)
    for name in sorted(_foreign(context)):
        if given[name] != ARGUMENTS[name][0]:
            mend = "To use it, pass it in the include."
            get_logger("eso_consensus").info(
                f"{name}:={given[name]} is the enclosing launch file's. {mend}"
            )
        given[name] = ARGUMENTS[name][0]
    overrides = [f"{key}={given[key]}" for key in ("duration", "timing") if given[key]]
    scenario = load_scenario(source or os.path.expanduser(given["scenario"]), overrides)
    try:
        speed = float(given["speed"])
    except ValueError:
        raise ScenarioError(f"speed:={given['speed']} is not a number. Try 1 or 0.") from None
    stand_ins = given["stand_ins"].lower()
    processes = given["processes"]
    if stand_ins not in ("true", "1", "false", "0"):  # a slip must not mean the real robot
        raise ScenarioError(f"stand_ins:={stand_ins} is not a boolean. Write true or false.")
    if processes and not (processes.isdecimal() and len(processes) < 8 and int(processes)):
        raise ScenarioError(f"processes:={processes} is not a count. Write one such as 2.")
    homes = given.get("ros_namespace", ""), given["namespace"]  # the first is PushRosNamespace's
    return scenario, Run(
        given["only"],
        "/".join(home.strip("/") for home in homes),
        speed,
        given["out"],
        given["overwrite"].lower() in ("true", "1"),
        stand_ins in ("true", "1"),
        int(processes) if processes else None,
        source or os.path.expanduser(given["scenario"]),
        tuple(overrides),
    )
