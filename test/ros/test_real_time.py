import signal
import time

import numpy as np
import pytest
from helpers import below, summary, table
from live import until
from rclpy.qos import ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import Int8

PAIR = "graph: {edges: [[a, b]]}\ndefaults: {plant: {model: joint}}\ntiming: real_time\n"


def spreads(folder, start, end, columns=slice(None)):
    return np.ptp(
        table(folder / "outputs.csv")[round(start * 20) : round(end * 20), columns], axis=1
    )


@pytest.mark.alone
def test_five_pendulums_at_200_hz_whose_hub_is_killed_and_started_again(lab):
    run = lab.run("five_pendulums", timing="real_time", duration=32)
    run.reach(10)
    run.node("agent", "p1").kill()
    run.reach(13)
    run.await_text("To rejoin: ")
    restart = run.text.split("To rejoin: ")[1].splitlines()[0].split()
    lab.node(*restart[1:])
    run.finish()
    below(0.05, "spread at first", spreads(lab.out, 7.5, 10))
    assert spreads(lab.out, 10, 14).max() > 0.05
    below(0.05, "spread of the other four", spreads(lab.out, 10, 14, slice(1, None)))
    below(0.05, "spread from 15 s after", spreads(lab.out, 28, 32))


def test_an_agent_starts_long_after_the_scale_is_at_its_floor(lab, write):
    text = PAIR + "protocol: {gain: 3, scale: {initial: 10, decay: 0.7}}\nduration: 600\n"
    path = write(text + "reference: {value: 1, pinned: [a]}")
    early = lab.run(path, only="a", set="defaults.rate=100")
    early.reach(5)
    late = lab.run(path, only="b", out=lab.folder / "late", set="defaults.rate=100")
    late.reach(0.5)
    probe, best_effort = lab.probe(), ReliabilityPolicy.BEST_EFFORT
    states = [probe.record(JointState, f"/{name}/joint_states", best_effort) for name in "ab"]

    def settled(seen):
        return len(seen) > 100 and all(abs(m.position[0] - 1) < 0.04 for m in seen[-100:])

    until(lambda: all(map(settled, states)), "a second at the reference", 15)
    for run in early, late:
        run.ctrl_c()
    for run, folder in (early, lab.out), (late, lab.folder / "late"):
        run.finish()
        below(0.05, "distance from the reference", table(folder / "outputs.csv")[-5:] - 1)


def test_bad_peers_are_reported_and_survived(lab, write):
    path, probe = write(PAIR + "duration: 600"), lab.probe()
    run = lab.run(path, only="a")
    lab.run(path, only="b", out=lab.folder / "b", set="protocol.max_symbol=3")
    until(lambda: probe.status("/a/agent").get("link b") == "other protocol values", "the mismatch")
    intruder = probe.node.create_publisher(Int8, "/b/symbol", 10)

    def noticed():
        intruder.publish(Int8(data=40))
        problem = probe.status("/a/agent")["problem"]
        return "second publisher" in problem and "invalid values" in problem

    until(noticed, "the intruder")
    assert probe.status("/a/agent")["state"] == "engaged"
    for warning in "other protocol values", "second publisher", "invalid values":
        run.await_text(warning)
    assert run.text.count("[WARN]") == 3
    run.ctrl_c()
    assert run.finish() == 0 and summary(lab.out)["warnings"]


@pytest.mark.alone
def test_a_starved_agent_does_not_throw_its_simulated_plant(lab, write):
    text = PAIR.replace("{model: joint}", "{model: pendulum, initial_state: [1, 0, 0]}")
    run = lab.run(write(text + "duration: 600"), set="defaults.observer.epsilon=0.01")
    run.reach(2)
    agent = run.node("agent", "a")
    for number, seconds in [(signal.SIGSTOP, 0.08), (signal.SIGCONT, 0.02)] * 30:
        agent.send_signal(number)
        time.sleep(seconds)
    run.ctrl_c()
    run.finish()
    below(0.2, "spread", spreads(lab.out, 2, 600))
