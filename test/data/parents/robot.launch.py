"""A robot's bring-up. Three of its own arguments have the names of ours."""

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
)
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import PushRosNamespace
from launch_ros.substitutions import FindPackageShare


def generate_launch_description():
    ours = PathJoinSubstitution([FindPackageShare("eso_consensus"), "launch/consensus.launch.py"])
    folder, scenario = LaunchConfiguration("folder"), LaunchConfiguration("file")
    first = {"scenario": scenario, "out": [folder, "/first"]}
    second = {"scenario": scenario, "out": [folder, "/second"], "namespace": "two", "duration": "3"}
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="robot1"),
            DeclareLaunchArgument("duration", default_value="9999"),
            DeclareLaunchArgument("speed", default_value="fast"),
            ExecuteProcess(cmd=["sleep", "600"], name="driver"),
            GroupAction(
                [
                    PushRosNamespace(LaunchConfiguration("namespace")),
                    IncludeLaunchDescription(ours, launch_arguments=first.items()),
                ]
            ),
            IncludeLaunchDescription(ours, launch_arguments=second.items()),
        ]
    )
