"""A shipped world in Gazebo, with its bridge and its agents: `world:=pendulums`.

It needs ros_gz_sim and ros_gz_bridge, with Gazebo Harmonic or later.
"""

import os
import shlex
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import (
    AppendEnvironmentVariable,
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetEnvironmentVariable,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from eso_consensus.ros.launch.actions import describe

TRUTH_VALUES = {"choices": ["true", "false"]}


def _share(package: str) -> Path:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        mend = "Install ros-$ROS_DISTRO-ros-gz, or run scripts/gazebo with no ROS 2 sourced."
        raise RuntimeError(f"the package {package} is missing. {mend}") from None


def _start(context: LaunchContext) -> list[Any]:
    given = context.launch_configurations
    worlds = _share("eso_consensus") / "worlds"
    world = worlds / f"{given['world']}.sdf"
    if not world.is_file():
        names = ", ".join(sorted(path.stem for path in worlds.glob("*.sdf")))
        raise RuntimeError(f"there is no world {given['world']!r}. Use one of {names}.")
    _share("ros_gz_bridge")
    flags = [] if given["paused"] == "true" else ["-r"]
    flags += [] if given["window"] == "true" else ["-s", "--headless-rendering"]
    gazebo = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(_share("ros_gz_sim") / "launch" / "gz_sim.launch.py")),
        launch_arguments=[
            ("gz_args", shlex.join([*flags, str(world)])),  # a shell reads it
            ("on_exit_shutdown", "true"),
        ],
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        parameters=[{"config_file": str(world.with_suffix(".bridge.yaml"))}],
        output="screen",
    )
    return [
        # The agents arm themselves, so they must not find a real robot on the network.
        SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
        SetEnvironmentVariable("GZ_IP", "127.0.0.1"),
        AppendEnvironmentVariable("GZ_SIM_RESOURCE_PATH", str(worlds)),
        gazebo,
        bridge,
        describe(f"gazebo/{world.stem}"),
    ]


def generate_launch_description() -> LaunchDescription:
    has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    window = "true" if has_screen else "false"
    return LaunchDescription(
        [
            DeclareLaunchArgument("world", default_value="pendulums", description="From worlds/."),
            DeclareLaunchArgument(
                "window", default_value=window, description="Show Gazebo.", **TRUTH_VALUES
            ),
            DeclareLaunchArgument(
                "paused", default_value="false", description="Start paused.", **TRUTH_VALUES
            ),
            OpaqueFunction(function=_start),
        ]
    )
