"""The plan as `launch_ros` actions, for the launch files.

A run ends only its own processes. A launch that holds nothing else then ends by itself.
"""

import os
import shlex
from dataclasses import replace
from functools import partial
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, EmitEvent, GroupAction, LogInfo, OpaqueFunction
from launch.event_handlers import OnShutdown
from launch.events.process import ShutdownProcess
from launch.logging import get_logger
from launch_ros.actions import Node

from ...report.folder import Folder
from ...scenario.errors import ScenarioError
from .arguments import ARGUMENTS, read_arguments
from .plan import Process, environment, prepare


def describe(scenario: str | None) -> LaunchDescription:
    """A launch of `scenario` or, if that is None, of the one that its argument names."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in ARGUMENTS.items()
        if name != "scenario" or scenario is None
    ]
    start = OpaqueFunction(function=_nodes, args=[scenario])
    return LaunchDescription([GroupAction([*declared, start])])  # so our defaults stay ours


def _nodes(context: LaunchContext, source: str | None) -> list[Any]:
    try:
        scenario, run = read_arguments(context, source)
        processes, warnings, folder = prepare(scenario, run)
    except ScenarioError as error:
        _fail(context, str(error))
        return []
    living: list[Node] = []
    living += [
        Node(
            package="eso_consensus",
            executable="eso-consensus-node",
            exec_name=p.label,
            namespace=f"/{p.namespace}",
            arguments=[f"--parent={os.getpid()}", *p.arguments],
            parameters=[{"use_sim_time": False}] if run.stand_ins else None,
            additional_env=environment(scenario, run),
            output="screen",
            sigterm_timeout="60" if p.role == "monitor" else "5",
            on_exit=partial(_on_exit, p, living, folder),
        )
        for p in processes
    ]
    return [*(LogInfo(msg=f"warning: {warning}") for warning in warnings), *living]


def _on_exit(
    process: Process, living: list[Node], folder: Folder, event: Any, context: LaunchContext
) -> list[Any]:
    if context.is_shutdown or not living:
        return []
    if not (process.leads and event.returncode in (0, 1)):
        process.note_death(event.returncode)
    if not process.ends_the_run(event.returncode):
        # It must come back with the parent's remappings and parameters.
        inherited = shlex.join(event.cmd[event.cmd.index("--ros-args") :])
        process = replace(process, restart=f"{process.restart} {inherited}")
        return [LogInfo(msg=process.obituary(event.returncode))]
    if process.leads and event.returncode == 1:
        _fail(context, "the run failed or ended outside its tolerance, as shown above.")
    elif event.returncode or not process.leads:
        _fail(context, process.obituary(event.returncode))
    ours = {*living}
    living.clear()
    if process.leads:
        folder.release()
    return [EmitEvent(event=ShutdownProcess(process_matcher=ours.__contains__))]


def _fail(context: LaunchContext, problem: str) -> None:
    """Only an exception gives a launch a failing status, and it ends all. So it comes last."""

    def at_the_end(event: Any, _: LaunchContext) -> None:
        if event.reason == "idle":
            raise RuntimeError("eso_consensus failed, as shown above.")

    get_logger("eso_consensus").error(problem)
    context.register_event_handler(OnShutdown(on_shutdown=at_the_end), append=True)
