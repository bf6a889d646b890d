import signal
import sys

import numpy as np
import pytest
import textbook
import yaml
from helpers import FAN, ROOT, summary, table
from live import both_launchers, check_consensus, check_equals_simulate, check_wiring, until
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from eso_consensus.ros.runtime.spin import STOCK

PAIR = "graph: {edges: [[a, b]]}\ndefaults: {plant: {model: pendulum}}\n"


def test_five_pendulums_equal_simulate_while_both_cores_are_busy(lab):
    for _ in range(2):
        lab.start(sys.executable, "-c", "for _ in range(10**10): pass")
    run = lab.run("five_pendulums", speed=0, duration=12)
    check_wiring(lab.probe(), FAN)
    assert len(run.children()) == 7
    assert run.finish() == 0 and str(lab.out / "report.png") in run.text
    check_consensus(lab.out, 0.02)
    check_equals_simulate(lab.out)


def test_one_bit(lab):
    assert lab.run("five_pendulums_one_bit", speed=0, duration=14, processes=1).finish() == 0
    assert set(table(lab.out / "symbols.csv").ravel()) == {-1, 0, 1}
    check_consensus(lab.out, 0.02)
    check_equals_simulate(lab.out)


@both_launchers
def test_an_edited_edge_rewires_the_graph_and_ctrl_c_keeps_the_results(lab, launcher, write):
    text = (ROOT / "config" / "five_pendulums.yaml").read_text().replace("[p1, p3]", "[p2, p5]")
    run, probe = lab.run(write(text), launcher, namespace="lab/one", duration=500), lab.probe()
    graph = {
        name: near ^ {"p1": {"p3"}, "p3": {"p1"}, "p2": {"p5"}, "p5": {"p2"}}.get(name, set())
        for name, near in FAN.items()
    }
    check_wiring(probe, graph, "/lab/one")
    clock, markers = probe.record(Clock, "/clock"), probe.record(MarkerArray, "/lab/one/markers")
    until(lambda: markers and clock and clock[-1].clock.sec >= 1, "the clock and the markers")
    assert {marker.text for marker in markers[-1].markers} == {"", *FAN}
    run.ctrl_c()
    run.finish()
    assert 1 <= summary(lab.out)["duration"] < 500 and (lab.out / "report.png").exists()


@both_launchers
@pytest.mark.parametrize("role, names", [("agent", "b"), ("plant", "a, b")])
def test_a_dead_process_ends_the_run_and_is_named(lab, launcher, write, role, names):
    run = lab.run(write(PAIR), launcher, duration=500)
    run.reach(0.5)
    run.node(role, "b").kill()
    assert run.finish(30) == 1 and f"the {role} of {names}" in run.text
    assert summary(lab.out)["duration"] >= 0.5


def test_a_frozen_process_ends_the_run_and_is_named(lab, write):
    run = lab.run(write(PAIR), duration=500)
    run.reach(0.5)
    run.node("agent", "b").send_signal(signal.SIGSTOP)
    assert run.finish(60) == 1 and "agent of b" in summary(lab.out)["failure"]


def test_ctrl_c_during_start_up_is_clean(lab):
    run = lab.run("five_pendulums")
    run.node("agent", "p5")
    run.ctrl_c()
    assert run.finish(60) == 1


@pytest.mark.parametrize("order", ["agent plant monitor", "monitor plant agent"])
def test_no_symbol_is_lost_whichever_process_starts_first(lab, write, order):
    path, probe = write(PAIR + "duration: 2"), lab.probe()
    for role in order.split():
        for name in ["monitor"] if role == "monitor" else "ab":
            process = lab.node(role, path, name, "--monitor=monitor", f"--out={lab.out}")
            node = (role, "/" if role == "monitor" else f"/{name}")
            until(lambda n=node: n in probe.node.get_node_names_and_namespaces(), node)
            if role == "monitor":
                monitor = process
    monitor.finish()
    check_equals_simulate(lab.out)


def test_two_launchers_share_one_lockstep_run(lab, write):
    path = write(PAIR + "duration: 2")
    runs = [lab.run(path, only=name, out=lab.folder / name, speed=0) for name in "ab"]
    assert [run.finish() for run in runs] == [0, 0]
    assert summary(lab.folder / "a")["converged"] is None
    lab.cli("simulate", path, f"--out={lab.out}").finish()
    both = np.hstack([table(lab.folder / name / "outputs.csv") for name in "ab"])
    np.testing.assert_allclose(both, table(lab.out / "outputs.csv"), atol=1e-6)


def test_channels_in_shared_processes_equal_simulate(lab, write):
    text = PAIR + "duration: 2\nchannels: [x, y]\nreference: {value: [1, 2], pinned: [a]}"
    path = write(text + "\nagents: {b: {speed_limit: [1, 2], anchor_gain: 3}}")
    for role in "agent", "plant":
        lab.node(role, path, "a,b", "--monitor=monitor", "--speed=0")
    lab.node("monitor", path, "monitor", f"--out={lab.out}").finish()
    check_equals_simulate(lab.out)


def test_a_users_plant_on_the_stock_executor(lab):
    flags = "--duration=3", "--speed=0", "--set=tolerance=100", f"--out={lab.out}"
    run = lab.cli("run", ROOT / "examples" / "own_plant.yaml", *flags, **{STOCK: "1"})
    assert run.finish() == 0
    check_equals_simulate(lab.out)


def test_a_changed_private_interface_falls_back_to_the_stock_executor(lab, monkeypatch):
    from eso_consensus.ros.runtime import spin

    node = lab.probe().node
    monkeypatch.setattr(spin.WaitSetSpinner, "refresh", lambda self: self.gone)
    spinner = spin.make_spinner([node])
    spinner.close()
    assert type(spinner) is spin.StockSpinner


def test_a_group_on_its_reference_stays_there(lab, write):
    scenario = """
        duration: 3
        graph: {shape: path, size: 3}
        reference: {value: 50.123, pinned: [agent_1]}
        defaults: {plant: {model: chain, order: 1, initial_state: [50.123]}}
        agents: {agent_3: {observer: {warm_up: 1}}}
    """
    assert lab.run(write(scenario), speed=0).finish() == 0
    assert (table(lab.out / "outputs.csv") == 50.123).all()
    check_equals_simulate(lab.out)


@pytest.mark.parametrize("timing", ["lockstep", "real_time"])
def test_a_ripple_between_the_rows_is_seen(lab, write, timing):
    """Each load swings once in a period, so that the rows alone show the two together."""
    scenario = f"""
        duration: 6
        timing: {timing}
        graph: {{edges: [[a, b]]}}
        defaults:
          plant:
            model: chain
            order: 1
            initial_state: [0]
            disturbance: {{amplitude: 20, angular_frequency: 62.83185307179586}}
        agents: {{b: {{plant: {{disturbance: {{amplitude: -20}}}}}}}}
    """
    assert lab.run(write(scenario), speed=0).finish() == 1
    assert 0.5 < summary(lab.out)["spread"] < 1.3


def test_an_inner_state_that_explodes_fails_the_run(lab, write):
    source = textbook.ring({"model": "textbook:WithZero"}, [[0, 0], [1, 0], [2, 0]], duration=8)
    run = lab.run(write(yaml.safe_dump(source)), speed=0)
    assert run.finish() == 1 and "an inner state grows without bound, because" in run.text
    assert summary(lab.out)["spread"] < 0.05


def test_kilns_with_minutes_of_dead_time_equal_simulate(lab, write):
    plant = {"model": "textbook:Kiln", "delay": 180, "input_gain": 1}
    source = textbook.ring(plant, [[300], [310], [335]], {"input_gain": 1 / 300, "rate": 0.05})
    assert lab.run(write(yaml.safe_dump(source)), speed=0).finish() == 0
    assert summary(lab.out)["agreed_value"] == pytest.approx(315, abs=0.05)
    check_equals_simulate(lab.out)
