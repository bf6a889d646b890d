import signal
import time

import numpy as np
from helpers import below, summary, table
from live import check_consensus, until
from std_msgs.msg import Int8

PAIR = "graph: {edges: [[a, b]]}\ndefaults: {plant: {model: joint}}\ntiming: real_time\n"


def spreads(folder, start, end, columns=slice(None)):
    return np.ptp(
        table(folder / "outputs.csv")[round(start * 20) : round(end * 20), columns], axis=1
    )


def test_five_pendulums_at_200_hz(lab):
    assert lab.run("five_pendulums", timing="real_time", set="tolerance=0.05").finish() == 0
    check_consensus(lab.out, 0.05)


def test_the_hub_is_killed_and_started_again(lab):
    run = lab.run("five_pendulums", timing="real_time", duration=36)
    run.reach(10)
    run.node("agent", "p1").kill()
    run.reach(15)
    restart = run.text.split("To rejoin: ")[1].splitlines()[0].split()
    lab.node(*restart[1:])
    run.finish()
    assert spreads(lab.out, 10, 15).max() > 0.05
    below(0.05, "spread of the other four", spreads(lab.out, 10, 15, slice(1, None)))
    below(0.05, "spread from 15 s after", spreads(lab.out, 30, 36))


def test_an_agent_starts_30_s_late(lab):
    flags = {"timing": "real_time", "duration": 600}
    early = lab.run("five_pendulums", only="p2,p3,p4,p5", **flags)
    early.reach(30)
    late = lab.run("five_pendulums", only="p1", out=lab.folder / "late", **flags)
    late.reach(19)
    for run in early, late:
        run.ctrl_c()
    assert (early.finish(), late.finish()) == (0, 0)
    below(0.05, "spread of the first four", spreads(lab.out, 15, 30))
    four, hub = table(lab.out / "outputs.csv"), table(lab.folder / "late" / "outputs.csv")[300:]
    below(0.05, "spread from 15 s after", np.ptp(np.hstack([four[-len(hub) :], hub]), axis=1))


def test_bad_peers_are_reported_and_survived(lab, write):
    path, probe = write(PAIR + "duration: 600"), lab.probe()
    run = lab.run(path, only="a")
    lab.run(path, only="b", out=lab.folder / "b", set="protocol.max_symbol=3")
    until(lambda: probe.status("/a/agent").get("link b") == "other protocol values", "the mismatch")
    intruder = probe.node.create_publisher(Int8, "/b/symbol", 10)

    def noticed():
        intruder.publish(Int8(data=40))
        problem = probe.status("/a/agent")["problem"]
        return "second publisher" in problem and "mean nothing" in problem

    until(noticed, "the intruder")
    assert probe.status("/a/agent")["state"] == "engaged"
    assert run.text.count("[WARN]") == 3
    run.ctrl_c()
    assert run.finish() == 0 and summary(lab.out)["warnings"]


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
