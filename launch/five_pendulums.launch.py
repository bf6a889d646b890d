"""The paper's five pendulums, each with its own agent."""

from launch import LaunchDescription

from eso_consensus.ros.launch.actions import describe


def generate_launch_description() -> LaunchDescription:
    return describe("five_pendulums")
