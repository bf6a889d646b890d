"""Any scenario: `scenario:=FILE`."""

from launch import LaunchDescription

from eso_consensus.ros.launch.actions import describe


def generate_launch_description() -> LaunchDescription:
    return describe(None)
