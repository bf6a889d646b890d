"""An agent's effective values, as read-only ROS parameters."""

from collections.abc import Iterator
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from ...scenario.dump import plain
from ...scenario.resolved import Scenario


def _flatten(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and isinstance(value[0], list):
            yield from _flatten({str(i): item for i, item in enumerate(value)}, f"{prefix}{key}.")
        elif value != []:  # ROS cannot tell the type of an empty list
            yield prefix + key, value


def declare_values(node: Node, scenario: Scenario, name: str, neighbours: list[str]) -> None:
    values = plain(scenario.agents[name])
    values.pop("plant", None)
    if hardware := scenario.agents[name].hardware:
        for key in "stand_in", *hardware.parameters:  # a user's own keys may be of any type
            del values["hardware"][key]
    values.update(protocol=plain(scenario.protocol), timing=scenario.timing, neighbours=neighbours)
    values["protocol"]["coupling"] = scenario.protocol.coupling.law
    for key, value in _flatten(values):
        descriptor = ParameterDescriptor(read_only=True, description="Set it in the scenario.")
        node.declare_parameter(key, value, descriptor, ignore_override=True)
