"""ROS domains that share nothing but one half-duplex channel."""

import time

import numpy as np
import pytest
from helpers import DATA, below, until
from live import fresh_domain
from radio import Radio
from rclpy.qos import ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, Float64, Float64MultiArray

from eso_consensus import load_scenario
from eso_consensus.scenario.links import staleness

NAMES = ["p1", "p2", "p3", "p4", "p5"]
ARMS = """
graph: {edges: [[a, b], [b, c]]}
reference: {value: 0, pinned: [c]}
tolerance: 0.02
bridge:
  medium: shared
  baud: 2400
  turnaround: 0.02
  ends: [{port: PORT, agents: [a]}, {port: PORT, agents: [b]}, {port: PORT, agents: [c]}]
defaults: {rate: 50, speed_limit: 2, hardware: {interface: velocity, stale_timeout: 0.5}}
"""


@pytest.fixture
def tune(lab, write):
    """Put a scenario's ends on one channel. Return the channel, and the scenario's file."""
    radios = []

    def tune(text, port, baud, **more):
        radios.append(Radio(lab.folder, text.count(port), baud, 0.02, **more))
        for path in radios[-1].ports:
            text = text.replace(port, str(path), 1)
        return radios[-1], write(text)

    yield tune
    lab.close()  # before their ports go
    for radio in radios:
        radio.close()


def spreads(lab, runs):
    """The group's spread since the first start, aligned at the common stop. Late ends wait."""
    for run in runs:
        run.ctrl_c()
    for run in runs:
        run.finish()
    files = [np.loadtxt(lab.folder / n / "outputs.csv", delimiter=",", skiprows=1) for n in NAMES]
    rows = max(map(len, files))
    return np.ptp([np.pad(file[:, 1], (rows - len(file), 0), "edge") for file in files], axis=0)


@pytest.mark.alone
@pytest.mark.parametrize(
    ("echo", "error_rate", "fast_ports"), [(False, 0, True), (True, 0.01, False)]
)
def test_five_domains_agree_over_one_channel(lab, tune, echo, error_rate, fast_ports):
    text = (DATA / "radio.yaml").read_text()
    if fast_ports:
        text = text.replace("baud: 1200", "baud: 9600\n  air_baud: 2400")
        radio, path = tune(text, "/dev/ttyUSB0", 2400, port_baud=9600)
    else:
        radio, path = tune(text, "/dev/ttyUSB0", 1200)
    radio.echo, radio.error_rate = echo, error_rate
    runs = [
        lab.run(path, only=n, out=lab.folder / n, domain=fresh_domain(), processes=1) for n in NAMES
    ]
    for run in runs:
        run.reach(15)
        assert "2 of 1 agents" not in run.text  # a bridge is no agent
    collided, found = radio.collided(radio.log[0][0] + 10), spreads(lab, runs)
    below(0.02, "share of bytes that collide", collided)
    assert collided == 0 or not fast_ports
    assert found[0] > 1
    below(0.02, "spread over the last 3 s", found[-30:])
    below(30, "seconds to agree", 0.1 * (np.flatnonzero(found > 0.02)[-1] + 1))


@pytest.mark.alone
def test_one_operator_steers_and_stops_the_group_but_arms_only_their_own_end(lab, tune):
    radio, path = tune(ARMS, "PORT", 2400)
    domains = {name: fresh_domain() for name in "abc"}
    for name, domain in domains.items():
        lab.run(path, only=name, out=lab.folder / name, domain=domain, stand_ins=True)
    probes = {name: lab.probe(domain) for name, domain in domains.items()}
    best_effort = ReliabilityPolicy.BEST_EFFORT
    states = {n: p.record(JointState, f"/{n}/joint_states", best_effort) for n, p in probes.items()}
    stops, orders = {}, []
    for name, probe in probes.items():

        def note(message, name=name):
            if not message.data[0]:
                stops.setdefault(name, time.monotonic())

        probe.node.create_subscription(Float64MultiArray, f"/{name}/command", note, 10)
    # `disable` must first discover the bridge, which passes the order on here as it takes it.
    probes["a"].node.create_subscription(
        Empty, "/disarm", lambda _: orders.append(time.monotonic()), 10
    )
    for name in "ab":
        probes[name].enable(name)
        probes[name].await_state(name, "engaged")
    until(lambda: probes["c"].status("/c/agent").get("link b") == "in step", "b's value at c")
    assert probes["c"].status("/c/agent")["state"] == "disarmed"
    probes["c"].enable("c")

    def at(goal):
        return all(abs(seen[-1].position[0] - goal) < 0.05 for seen in states.values())

    reference = probes["a"].node.create_publisher(Float64, "/reference", 1)
    until(lambda: reference.get_subscription_count() == 2, "the bridge and the monitor")
    reference.publish(Float64(data=1.5))
    until(lambda: at(1.5), "the new reference")
    reference.publish(Float64(data=40.0))
    until(lambda: min(seen[-1].position[0] for seen in states.values()) > 2, "motion")
    stops.clear()
    disable = lab.cli("disable", path, domain=domains["a"])
    assert disable.finish() == 0 and "Disarmed a, b, c" in disable.text
    until(lambda: len(stops) == 3, "every stop")
    rounds = (max(stops.values()) - orders[0]) / staleness(load_scenario(path))
    below(3, "rounds from the order to the last stop", rounds)
    for name, probe in probes.items():
        probe.await_state(name, "disarmed")
        assert probe.status(f"/bridge_{'abc'.index(name) + 1}")["line"] == "ok"
