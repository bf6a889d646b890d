"""Real-time nodes stay off Fast DDS's shared memory, and localhost-only discovery stays local."""

import signal
import socket
import sys

import psutil
from live import until

GROUP = "graph: {edges: [[a, b]]}\ndefaults: {command_limit: 4, hardware: {interface: effort}}"


def multicast_port(domain):
    return 7400 + 250 * domain  # the RTPS specification, section 9.6.1


def shares_memory(process):
    return any(area.path.startswith("/dev/shm/fast") for area in process.memory_maps())


def running_agent(lab, write, **environment):
    node = lab.node("agent", write(GROUP), "a", **environment)
    lab.probe().await_state("a", "disarmed")
    return node, psutil.Process(node.popen.pid)


def sockets(process):
    return [found.laddr for found in psutil.net_connections("udp") if found.pid == process.pid]


def test_no_process_of_a_hardware_run_shares_memory_or_joins_multicast(lab, write):
    run, probe = lab.run(write(GROUP), only="a"), lab.probe()
    until(lambda: len(probe.listeners("/a/joint_states")) == 3, "the agent, guard and monitor")
    assert len(run.children()) == 3
    for process in run.children():
        assert not shares_memory(process)
        ports = {address.port for address in sockets(process)}
        assert ports and multicast_port(lab.domain) not in ports


def test_the_older_localhost_switch_binds_to_loopback(lab, write):
    _, process = running_agent(lab, write, ROS_LOCALHOST_ONLY="1")
    assert not shares_memory(process)
    assert {address.ip for address in sockets(process)} == {"127.0.0.1"}


def test_static_peers_are_still_called(lab, write):
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.2", multicast_port(lab.domain) + 10 + 2 * 31))
        peer.settimeout(60)
        peers = {"ROS_STATIC_PEERS": "localhost;127.0.0.2", "ROS_LOCALHOST_ONLY": "0"}
        lab.node("agent", write(GROUP), "a", **peers)
        assert peer.recv(4) == b"RTPS"


def test_a_peer_that_is_no_name_is_refused(lab, write):
    node = lab.node("agent", write(GROUP), "a", ROS_STATIC_PEERS="<a>..", ROS_LOCALHOST_ONLY="0")
    assert node.finish() == 2
    assert "ROS_STATIC_PEERS names '<a>..'" in node.text


def test_a_profile_of_the_user_stands_with_a_warning(lab, write):
    profile = str(write("<profiles/>", "own.xml"))
    node, process = running_agent(lab, write, FASTRTPS_DEFAULT_PROFILES_FILE=profile)
    node.await_text("can block a driver")
    assert shares_memory(process)


# The real command, in which the middleware does not return as the node leaves.
HANGS_AT_EXIT = """
import sys, time
from rclpy.node import Node
from eso_consensus.cli.main import main
from eso_consensus.ros.runtime import context

context.LEAVING_TIME = 1
Node.destroy_node = lambda node: time.sleep(3600)
sys.exit(main())
"""


def test_a_command_that_hangs_as_it_leaves_the_graph_still_ends_and_reports(lab, write):
    path = write(GROUP)
    lab.node("agent", path, "a")
    disable = lab.start(sys.executable, "-c", HANGS_AT_EXIT, "disable", path, "--only=a")
    assert disable.finish() == -signal.SIGALRM
    assert "Disarmed a." in disable.text
