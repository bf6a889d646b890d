"""The topics, services and launch arguments of release 6739771."""

import pytest
from live import HAS_LAUNCH, NO_LAUNCH, until

GROUP = """
version: 1
graph: {edges: [[a, b]]}
reference: {value: 0, pinned: [a]}
agents:
  a: {command_limit: 4, publish_estimates: true, hardware: {}}
  b: {plant: {model: joint}}
"""
TOPICS = {
    "/a/symbol": "std_msgs/msg/Int8",
    "/b/symbol": "std_msgs/msg/Int8",
    "/a/joint_states": "sensor_msgs/msg/JointState",
    "/b/joint_states": "sensor_msgs/msg/JointState",
    "/a/command": "std_msgs/msg/Float64MultiArray",
    "/b/command": "std_msgs/msg/Float64MultiArray",
    "/a/estimates": "std_msgs/msg/Float64MultiArray",
    "/a/heartbeat": "std_msgs/msg/Empty",
    "/a/guarded": "std_msgs/msg/Empty",
    "/reference": "std_msgs/msg/Float64",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
    "/markers": "visualization_msgs/msg/MarkerArray",
    "/a/enable": "std_srvs/srv/SetBool",
    "/b/enable": "std_srvs/srv/SetBool",
}
NODES = {("agent", "/a"), ("guard", "/a"), ("agent", "/b"), ("plant", "/b"), ("monitor", "/")}
ARGUMENTS = {
    "scenario": "five_pendulums",
    "duration": "",
    "timing": "",
    "only": "",
    "out": "",
    "namespace": "",
    "speed": "1",
    "overwrite": "false",
}


def test_nodes_topics_and_services(lab, write):
    lab.run(write(GROUP))
    probe = lab.probe()

    def found():
        pairs = probe.node.get_topic_names_and_types() + probe.node.get_service_names_and_types()
        return {name: kind for name, (kind, *_) in pairs if name in TOPICS}

    until(lambda: found() == TOPICS, TOPICS)
    until(lambda: set(probe.node.get_node_names_and_namespaces()) >= NODES, NODES)
    probe.await_state("a", "disarmed")
    keys = {"state", "loop rate", "samples", "waiting for", "link b", "saturated command"}
    assert keys <= probe.status("/a/agent").keys()


@pytest.mark.skipif(not HAS_LAUNCH, reason=NO_LAUNCH)
def test_launch_arguments():
    from eso_consensus.ros.launch.actions import describe

    declared = describe(None).get_launch_arguments()
    defaults = {a.name: "".join(part.text for part in a.default_value) for a in declared}
    assert ARGUMENTS.items() <= defaults.items()
