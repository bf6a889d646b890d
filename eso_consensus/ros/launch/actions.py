"""The plan as `launch_ros` actions, for the launch files."""

import os
from functools import partial
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from ...load import load_scenario
from ...scenario.errors import ScenarioError
from .plan import Process, Run, environment, prepare

ARGUMENTS = {
    "duration": ("", "Seconds to run. Empty keeps the scenario's."),
    "timing": ("", "lockstep or real_time. Empty keeps the scenario's."),
    "only": ("", "Start only these agents, as A,B. Empty starts all."),
    "out": ("", "The result folder. Empty makes a new one under results/."),
    "namespace": ("", "A namespace for the whole group."),
    "speed": ("1", "The pace of lockstep: 1 is the wall clock, and 0 is unpaced."),
    "overwrite": ("false", "Replace an earlier run's results in out."),
    "stand_ins": ("false", "Start a simulated stand-in on each hardware agent's driver topics."),
}


def describe(scenario: str | None) -> LaunchDescription:
    """A launch of `scenario` or, if that is None, of the one that its argument names."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in ARGUMENTS.items()
    ]
    if scenario is None:
        text = "A scenario file, or the name of a shipped one."
        declared.insert(
            0, DeclareLaunchArgument("scenario", default_value="five_pendulums", description=text)
        )
    return LaunchDescription([*declared, OpaqueFunction(function=_nodes, args=[scenario])])


def _nodes(context: LaunchContext, source: str | None) -> list[Any]:
    given = context.launch_configurations
    overrides = [f"{key}={given[key]}" for key in ("duration", "timing") if given[key]]
    scenario = load_scenario(source or os.path.expanduser(given["scenario"]), overrides)
    try:
        speed = float(given["speed"])
    except ValueError:
        raise ScenarioError(f"speed:={given['speed']} is not a number. Try 1 or 0.") from None
    overwrite, stand_ins = given["overwrite"].lower() in ("true", "1"), given["stand_ins"].lower()
    if stand_ins not in ("true", "1", "false", "0"):  # a slip must not mean the real robot
        raise ScenarioError(f"stand_ins:={stand_ins} is not a truth value. Write true or false.")
    run = Run(
        given["only"],
        given["namespace"],
        speed,
        given["out"],
        overwrite,
        stand_ins in ("true", "1"),
    )
    processes, warnings = prepare(scenario, run)
    # The namespace is passed as an action's own, so that PushRosNamespace adds to it.
    nodes = [
        Node(
            package="eso_consensus",
            executable="eso-consensus-node",
            exec_name=p.label,
            namespace=p.namespace or None,
            arguments=[f"--parent={os.getpid()}", *p.arguments],
            additional_env=environment(scenario, run),
            output="screen",
            sigterm_timeout="60" if p.role == "monitor" else "5",
            on_exit=partial(_on_exit, p),
        )
        for p in processes
    ]
    return [*(LogInfo(msg=f"warning: {warning}") for warning in warnings), *nodes]


def _on_exit(process: Process, event: Any, context: LaunchContext) -> list[Any]:
    if context.is_shutdown:
        return []
    if not process.vital:
        return [LogInfo(msg=process.obituary(event.returncode))]
    if process.role == "monitor" and event.returncode == 0:
        return [Shutdown(reason="the run is over")]
    # An exception is the only way to give `ros2 launch` a failing exit status.
    if process.role == "monitor" and event.returncode == 1:
        raise RuntimeError("the run failed or ended outside its tolerance, as shown above.")
    raise RuntimeError(process.obituary(event.returncode))
