"""An agent's effective values as ROS parameters. Only `speed_limit` can be changed."""

from collections.abc import Iterator
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from ...agent.agent import Agent
from ...robots.kinds import HardwareKeys
from ...scenario.dump import plain
from ...scenario.errors import ScenarioError
from ...scenario.resolved import Scenario
from ...scenario.schema import AgentSection, ScenarioFile
from ...scenario.sections import dotted_keys
from ...scenario.settings import flatten

LIVE = "speed_limit"


def _as_parameters(tree: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """ROS has no lists of lists, and cannot tell the type of an empty list."""
    for key, value in flatten(tree):
        if isinstance(value, list) and value and isinstance(value[0], list):
            yield from ((f"{key}.{number}", item) for number, item in enumerate(value) if item)
        elif value != []:
            yield key, value


def _values(scenario: Scenario, name: str, neighbours: list[str]) -> dict[str, Any]:
    values = plain(scenario.agents[name])
    values.pop("plant", None)
    if hardware := scenario.agents[name].hardware:
        for key in "stand_in", *hardware.parameters:  # a user's own keys may be of any type
            del values["hardware"][key]
    values.update(protocol=plain(scenario.protocol), timing=scenario.timing, neighbours=neighbours)
    values["protocol"]["coupling"] = scenario.protocol.coupling.law
    return dict(_as_parameters(values))


def _require_no_other_override(given: dict[str, Any], values: dict[str, Any]) -> None:
    keys = {*values, *dotted_keys(ScenarioFile, ""), *dotted_keys(AgentSection, "")}
    keys |= {*dotted_keys(HardwareKeys, ""), *dotted_keys(HardwareKeys, "hardware.")}
    for key, value in given.items():
        is_a_key = key.removeprefix("defaults.") in keys and key not in (LIVE, "use_sim_time")
        if is_a_key and value != values.get(key):
            raise ScenarioError(
                f"the parameter {key} would have no effect. Write it in the scenario, or keep it "
                f"from this node. Only {LIVE} can be set as a parameter."
            )


def declare_values(node: Node, agent: Agent, scenario: Scenario, name: str) -> None:
    values = _values(scenario, name, list(agent.links()))
    # rclpy has no public list of the parameters that a node was started with.
    given = {key: parameter.value for key, parameter in node._parameter_overrides.items()}
    _require_no_other_override(given, values)
    values[LIVE] = given.get(LIVE, values[LIVE])
    if LIVE in given:
        try:
            agent.set_speed_limit(given[LIVE])
        except ValueError as error:
            raise ScenarioError(f"the parameter {LIVE}: {error}") from None
    for key, value in values.items():
        descriptor = ParameterDescriptor(read_only=True, description="Set it in the scenario.")
        if key == LIVE:
            descriptor = ParameterDescriptor(dynamic_typing=True, description="Up to the file's.")
        node.declare_parameter(key, value, descriptor, ignore_override=True)

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        try:
            for parameter in parameters:
                if parameter.name == LIVE:
                    agent.set_speed_limit(parameter.value)
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)
