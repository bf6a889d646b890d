"""A radio channel with a stranger on it, judged by the true angle of the far servo."""

import os
import time

import pytest
from helpers import below
from live import fresh_domain, until
from radio import Radio
from servos import SERVOS, Servos
from std_msgs.msg import Empty, Float64

from eso_consensus import load_scenario
from eso_consensus.links.line import Packet
from eso_consensus.links.signature import Signer
from eso_consensus.scenario.links import make_line

BRIDGE = """
bridge:
  medium: shared
  baud: 57600
  turnaround: 0.01
  key_file: line.key
  ends: [{{port: {0}, agents: [left]}}, {{port: {1}, agents: [right]}}]
"""


def test_hardware_on_a_line_needs_a_key_or_the_word_none(lab, write):
    text = SERVOS + BRIDGE.format("/dev/null", "/dev/null")
    for scenario, told in (
        (text, "line.key: No such file"),
        (text.replace("key_file: line.key", ""), "key_file is missing"),
    ):
        run = lab.run(write(scenario), only="left")
        assert run.finish() == 2 and told in run.text
    run = lab.run(write(text.replace("line.key", "none")), only="left")
    lab.probe().await_state("left", "disarmed")


@pytest.mark.alone
def test_forged_foreign_and_replayed_packets_move_nothing_and_stop_nothing(lab, write):
    radio = Radio(lab.folder, 3, 57600, 0.0)
    write(os.urandom(16).hex() + "\n", "line.key")
    text = SERVOS.replace("value: -20", "value: 1").replace("speed_limit: 0.1", "speed_limit: 0.5")
    path = write(text + BRIDGE.format(*radio.ports))
    far_domain = fresh_domain()
    near = lab.probe()
    far = Servos(lab.probe(far_domain), right=1.0)
    near_bridge = lab.node("bridge", path, "bridge_1")
    far_run = lab.run(path, domain=far_domain, only="right")
    references = near.node.create_publisher(Float64, "/reference", 10)
    stops = near.node.create_publisher(Empty, "/disarm", 10)
    stranger = os.open(radio.ports[2], os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
    try:
        far.engage()
        until(lambda: references.get_subscription_count() and stops.get_subscription_count(), "it")
        references.publish(Float64(data=0.5))
        until(lambda: abs(far.angles["right"] - 0.5) < 0.02, "the true reference to be obeyed")
        stops.publish(Empty())
        far.probe.await_state("right", "disarmed")
        time.sleep(2)
        recording = b""
        while chunk := _read(stranger):
            recording += chunk

        line = make_line(load_scenario(path))
        foreign = Signer(b"the key of another lab", line.fingerprint, 0, os.urandom)
        orders = Packet(0, 0, (-100,), 0.0), Packet(0, 3, (0,))
        false = b"".join(line.pack(order, foreign) for order in orders * 5)
        near_bridge.end()  # so that only the stranger speaks for that end
        far_run.ctrl_c()
        far_run.finish()
        lab.run(path, domain=far_domain, only="right", out=lab.folder / "again")
        until(
            lambda: far.probe.status("/right/agent").get("reference", "")[:3] == "1.0", "a restart"
        )
        far.engage()
        until(lambda: abs(far.angles["right"] - 1) < 0.01, "the file's reference")

        for start in range(0, len(data := recording + false), 100):
            os.write(stranger, data[start : start + 100])
            time.sleep(0.03)
        until(lambda: "another key" in far.probe.status("/bridge_2")["problem"], "the warning")
        below(0.01, "motion", far.angles["right"] - 1)
        assert far.probe.status("/right/agent")["state"] == "engaged" and len(recording) > 1000
    finally:
        os.close(stranger)
        lab.close()
        radio.close()


def _read(descriptor):
    try:
        return os.read(descriptor, 4096)
    except BlockingIOError:
        return b""
