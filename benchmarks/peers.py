"""Plain rclpy nodes that serve as baselines."""

import sys
from typing import Any

import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Float64MultiArray, Int8


def bare(node: Node) -> None:
    """Answer each JointState with a command."""
    commands = node.create_publisher(Float64MultiArray, "/hub/command", 1)

    def answer(message: JointState) -> None:
        commands.publish(Float64MultiArray(data=[1 - angle for angle in message.position]))

    node.create_subscription(JointState, "/hub/joint_states", answer, qos_profile_sensor_data)


def talker(node: Node, kind: str, period: str, name: str, *neighbours: str) -> None:
    """Send one value at every step, with the agents' own quality of service."""
    message: Any = {"Int8": Int8, "Float64": Float64}[kind]
    publisher = node.create_publisher(message, f"/{name}/symbol", 256)
    node.create_timer(float(period), lambda: publisher.publish(message()))
    for other in neighbours:
        topic = f"/{other}/symbol"
        node.create_subscription(message, topic, lambda _: None, qos_profile_sensor_data)


def listener(node: Node) -> None:
    """Print the topic of each message."""
    node.create_subscription(Clock, "/clock", lambda _: print("/clock", flush=True), 100)
    node.create_subscription(Int8, "/control/symbol", lambda _: print("control", flush=True), 100)


if __name__ == "__main__":
    rclpy.init(args=[])
    peer = rclpy.create_node("peer")
    globals()[sys.argv[1]](peer, *sys.argv[2:])
    rclpy.spin(peer)
