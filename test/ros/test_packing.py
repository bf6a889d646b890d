"""Many nodes in few processes."""

from pathlib import Path

import pytest
from helpers import DATA, summary, table
from live import both_launchers, check_consensus, check_equals_simulate, check_wiring, until

from eso_consensus import load_scenario
from eso_consensus.ros.launch.plan import Run, plan

RING = (
    "graph: {{shape: ring, size: {}}}\ndefaults: {{rate: 20, plant: {{model: chain, order: 1}}}}\n"
)


def ring(size):
    names = [f"agent_{i + 1}" for i in range(size)]
    return {name: {names[i - 1], names[(i + 1) % size]} for i, name in enumerate(names)}


@both_launchers
def test_a_packed_run_keeps_its_nodes_and_equals_simulate(lab, launcher, write):
    run = lab.run(write(RING.format(10)), launcher, processes=3, duration=10, namespace="lab")
    check_wiring(lab.probe(), ring(10), "/lab")
    assert len(run.children()) == 4
    run.finish()
    check_equals_simulate(lab.out)


@pytest.mark.alone
def test_fifty_agents_agree_in_real_time_and_only_their_outputs_are_watched(lab, write):
    run = lab.run(write(RING.format(50) + "timing: real_time\nstart_range: 0.5\nduration: 24"))
    run.reach(1)
    probe = lab.probe()
    until(lambda: probe.listeners("/agent_7/joint_states") == {"/agent_7/agent", "/monitor"}, "all")
    until(lambda: probe.listeners("/agent_7/command") == {"/agent_7/plant"}, "the plant")
    assert "/monitor" not in probe.listeners("/agent_7/symbol") and len(run.children()) <= 9
    assert run.finish() == 0
    check_consensus(lab.out, 0.05)
    assert table(lab.out / "outputs.csv").shape == (241, 50) and summary(lab.out)["symbols"] is None


@pytest.mark.parametrize("most", [None, 1, 2, 3, 100])
def test_every_node_runs_once_and_hardware_keeps_its_own_processes(most):
    scenario = load_scenario(DATA / "mixed_group.yaml")
    processes = plan(scenario, Path(), list(scenario.agents), Run(stand_ins=True, processes=most))
    apart = [(p.role, p.name) for p in processes if p.role in ("agent", "guard") and p.name < "p3"]
    assert sorted(apart) == [(role, name) for role in ("agent", "guard") for name in ("p1", "p2")]
    assert len(processes) - len(apart) - 1 == min(most or 3, 3)
    for roles in ("plant", "pack"), ("agent", "pack"):
        names = [name for p in processes if p.role in roles for name in p.name.split(",")]
        assert names.count("p3") == names.count("p4") == 1 and {*names} == {*scenario.agents}


def test_a_dead_pack_ends_the_run_and_is_named(lab, write):
    run = lab.run(write(RING.format(4) + "timing: real_time"), processes=2, duration=500)
    run.reach(0.5)
    run.node("pack", "agent_4").kill()
    assert run.finish(30) == 1 and "the pack of agent_3, agent_4" in run.text
