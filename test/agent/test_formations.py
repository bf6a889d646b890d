"""Mobile bases, directed graphs and moving leaders."""

import math
from dataclasses import replace

import networkx
import numpy as np
import pytest
from helpers import DATA, below, from_starts, summary

from eso_consensus import ScenarioError, load_scenario, make_agent, simulate
from eso_consensus.cli.main import main
from eso_consensus.design.integral import integral_bound
from eso_consensus.design.review import design_warnings
from eso_consensus.design.spectrum import spectrum
from eso_consensus.sim.loop import run_together

CONVOY, RING = DATA / "convoy.yaml", DATA / "ring.yaml"
CHAIN = """
channels: [x, y]
graph: {shape: path, size: 5, directed: true}
protocol: {max_symbol: 1}
reference: {value: [0, 0], velocity: [0.088, 0.066], pinned: [agent_1]}
duration: 80
clearance: 0.3
defaults:
  rate: 20
  speed_limit: 0.22
  hardware: {interface: differential, turn_limit: 2.8, stand_in: {slip: 0.15, lag: 0.2}}
agents:
""" + "".join(
    f"  agent_{i + 1}: {{offset: [{-i}, 0], hardware: {{origin: [{-i - 0.3}, 0.2, {i}]}}}}\n"
    for i in range(5)
)
FOLLOWER = """
graph: {edges: [[hand, arm]]}
duration: 20
defaults: {rate: 125, hardware: {interface: position, delay: 0.03, resolution: 0.0001}}
agents:
  hand:
    passive: true
    hardware:
      stand_in: {initial_state: [0], disturbance: {amplitude: 0.6283, angular_frequency: 1.2566}}
  arm: {speed_limit: 1, hardware: {stand_in: {initial_state: [0.3]}}}
"""


def run(source, *overrides):
    return simulate(load_scenario(source, overrides))


def speeds(result):
    """Of each robot's centre over the ground."""
    return np.abs(np.diff(result.centres.copy().view(complex), axis=0)) / result.time[1]


@pytest.mark.slow
def test_the_convoy_keeps_its_wedge_behind_a_moving_target(tmp_path):
    assert main(["simulate", str(CONVOY), "--duration=60", f"--out={tmp_path}"]) == 0
    last = np.loadtxt(tmp_path / "outputs.csv", delimiter=",", skiprows=1)[-1, 1:].reshape(4, 2)
    wedge = np.array([[0, 0], [-0.8, 0.8], [-0.8, -0.8], [-1.6, 0]])
    below(0.05, "distance from the wedge", last - wedge - [6, 0])
    assert summary(tmp_path)["least_distance"] > 0.3 and not summary(tmp_path)["warnings"]


@pytest.mark.slow
@pytest.mark.parametrize("loss", [0, 0.05])
def test_a_directed_chain_follows_at_one_bit_despite_slip_lag_and_loss(write, loss):
    """On one-way links alone. A chain that stops together also waits for lost messages."""
    one_way = "on_member_loss=go_on", "avoid=neighbours"
    scenario = load_scenario(write(CHAIN), [f"faults.loss={loss}", *one_way])
    results = run_together([replace(scenario, seed=seed) for seed in range(10 if loss else 1)])
    places = np.array([r.outputs.copy().view(complex) + np.arange(5) for r in results])
    targets = np.array([r.references.copy().view(complex) for r in results])
    below(0.05, "distance from the place behind the leader", (places - targets)[:, 600:])
    assert abs(targets[0, -1, 0]) == pytest.approx(0.11 * 80, abs=0.05)
    assert all(result.converged and np.abs(result.symbols).max() == 1 for result in results)


@pytest.mark.slow
def test_a_chain_that_waits_for_lost_messages_catches_up_and_keeps_clear(write):
    scenario = load_scenario(write(CHAIN), ["faults.loss=0.05"])
    for result in run_together([replace(scenario, seed=seed) for seed in range(6)]):
        places = result.outputs.copy().view(complex) + np.arange(5)
        distances = np.abs(places - result.references.copy().view(complex))[600:]
        below(0.05, "usual distance from the place", np.median(distances, axis=0))
        assert result.least_distance > 0.3 and not result.faults


@pytest.mark.parametrize("interface, count", [("differential", 20), ("holonomic", 4)])
@pytest.mark.slow
def test_five_bases_form_a_pentagon_and_keep_clear(interface, count):
    """`scripts/benchmark rooms` runs two hundred."""
    results = from_starts(
        "formation", count, "duration=60", f"defaults.hardware.interface={interface}"
    )
    formed = sum(result.settling_time is not None for result in results)
    print(f"measured: {formed} formed, in {max(r.settling_time or 0 for r in results)} s at worst")
    print(f"measured: least distance {min(result.least_distance for result in results):.3f}")
    assert formed >= 0.95 * count and not any(result.faults for result in results)
    for result in results:
        centres = result.centres.copy().view(complex)
        gaps = np.abs(centres[:, :, None] - centres[:, None]) + 9 * np.eye(5)
        assert result.least_distance == pytest.approx(gaps.min()) and gaps.min() >= 0.3
        forward, sideways = result.commands[:, 0::2], result.commands[:, 1::2]
        if interface == "holonomic":
            forward = np.hypot(forward, sideways)
        assert (
            np.nanmax(np.abs(forward)) <= 0.22 + 1e-6 and np.nanmax(np.abs(sideways)) <= 2.8 + 1e-6
        )


SLOW_DRIVER = "defaults.hardware.stand_in.turn_acceleration_limit"
OWN_LIMIT = "defaults.hardware.turn_acceleration_limit"


@pytest.mark.slow
@pytest.mark.parametrize("limit, stated", [(1, False), (1, True), (0.3, True)])
def test_a_convoy_settles_behind_drivers_that_limit_their_turns(limit, stated):
    result = run(CONVOY, f"{SLOW_DRIVER}={limit}", *[f"{OWN_LIMIT}={limit}"] * stated)
    assert result.converged and not result.faults
    turns = np.nan_to_num(result.commands[:, 1::2])
    own = result.scenario.agents["tail"].hardware.turn_acceleration_limit
    below(own * result.time[1] + 1e-6, "change of the turn in a row", np.diff(turns, axis=0))
    below(0.1, "turn at the end", turns[-200:])


@pytest.mark.parametrize("limit, own", [(1, ".inf"), (1, "10"), (0.15, "null")])
def test_a_convoy_that_outruns_its_drivers_turns_reports_oscillation(limit, own):
    result = run(CONVOY, f"{SLOW_DRIVER}={limit}", f"{OWN_LIMIT}={own}", "duration=25")
    assert {fault.kind for fault in result.faults.values()} == {"oscillation"}
    assert all("turn_acceleration_limit" in fault.cause for fault in result.faults.values())
    assert result.least_distance > 0.3


def test_a_file_that_states_its_ramp_and_its_anchor_gets_no_other_ramp():
    scenario = load_scenario(DATA / "release_2" / "bases" / "scenario.yaml")
    assert scenario.agents["a"].hardware.turn_acceleration_limit == math.inf


@pytest.mark.slow
def test_without_the_clearance_they_would_collide():
    results = from_starts("formation", 10, "duration=20", "clearance=0")
    assert min(result.least_distance for result in results) < 0.2


def test_robots_that_seem_to_overlap_do_not_engage_and_say_why():
    sets = [f"agents.{name}.hardware.origin=[0, 0, 0]" for name in ("ash", "birch")]
    result = run("formation", *sets, "duration=3")
    assert {n: fault.kind for n, fault in result.faults.items()} == {
        "ash": "overlap",
        "birch": "overlap",
    }
    assert "birch" in result.faults["ash"].cause and "hardware.origin" in result.faults["ash"].cause
    assert np.isnan(result.commands[:, :4]).all()
    assert "ash, birch: " in design_warnings(result.scenario)[0]


@pytest.mark.slow
@pytest.mark.parametrize("change", [[0.05, 0, 0], [0.3, -0.4, 0.5], [0, 0, 3]])
def test_a_pose_that_jumps_is_taken_up_with_no_lurch_or_is_a_fault_if_it_costs_clearance(change):
    kick = f"agents.elm.hardware.stand_in.kicks=[{{time: 30, change: {change}}}]"
    keys = kick, "duration=60", "protocol.period=0.05"
    result = run("formation", *keys)
    if change != [0.05, 0, 0]:
        assert result.faults["elm"].kind == "bad readings"
        result = run("formation", *keys, "clearance=0")
    wheels = result.commands[590:, 6:8] * [1, 0.1]
    below(0.08, "change of speed in a sample", np.diff(wheels, axis=0))
    assert result.converged and result.spreads[605] > 0.03


@pytest.mark.parametrize("flaw", ["slip=1", "input_gain=-1"], ids=["stuck", "reversed"])
def test_a_base_that_does_not_obey_is_stopped(flaw):
    result = run(CONVOY, f"agents.tail.hardware.stand_in.{flaw}", "duration=6")
    assert list(result.faults) == ["tail"] and result.faults["tail"].time < 4
    assert speeds(result)[-5:, 3].max() < 1e-3


def test_odometry_that_is_reset_is_a_fault_and_no_correction():
    reset = "agents.lead.hardware.stand_in.kicks=[{time: 20, change: [-2.4, 0, 0]}]"
    assert run(CONVOY, reset, "duration=21").faults["lead"].kind == "bad readings"


def test_one_wrong_heading_does_not_turn_a_holonomic_base_round():
    agent = make_agent(load_scenario(CONVOY, ["defaults.hardware.interface=holonomic"]), "lead")
    agent.arm()
    for sample in range(30):
        agent.measure([0.005 * max(0, sample - 22), 0, 3 * (sample == 28)])
        command = agent.command()
        assert sample < 24 or command[0] > 0.03


def test_random_starts_lie_within_the_position_limits():
    sets = "defaults.hardware.position_limits=[-1.5, 1.5]", "start_range=9", "duration=2"
    assert not any(result.faults for result in from_starts("formation", 5, *sets))


def test_a_base_in_a_users_loop():
    scenario = load_scenario(
        CONVOY, ["reference.velocity=null", "agents.lead.hardware.origin=[1, 2, 1.5708]"]
    )
    agent = make_agent(scenario, "lead")
    assert agent.command() is None
    agent.arm()
    agent.set_reference([0, 2.1])  # to the left of a base that faces along the group's y
    for _ in range(26):
        agent.measure([0.0, 0.0, 0.0])
        command = agent.command()
    assert agent.estimates[0::2] == pytest.approx([1, 2.1], abs=0.03)
    assert abs(command[0]) < 1e-3 and command[1] == pytest.approx(6 * 0.05 * 0.5)  # on its ramp
    agent.disarm()
    assert [agent.command() for _ in range(11)] == [[0, 0]] * 10 + [None]


def test_an_arm_follows_a_passive_arms_sine(write):
    result = run(write(FOLLOWER))
    hand, arm = result.outputs[result.time > 5].T
    assert np.ptp(hand) == pytest.approx(1, abs=0.01) and np.isnan(result.commands[:, 0]).all()
    below(0.1, "distance from the hand", hand - arm)


@pytest.mark.parametrize(
    "edges", ["[[a, b], [b, c]]", "[[a, b], [b, c], [c, b]]"], ids=["chain", "cycle"]
)
def test_followers_stop_when_their_passive_leader_goes_silent(write, edges):
    text = f"graph: {{directed: true, edges: {edges}}}\nduration: 45\n"
    text += "faults: {restarts: [{agent: a, time: 15, downtime: 99}]}\n"
    text += "defaults: {rate: 50, plant: {model: chain, order: 1, initial_state: [0]}}\n"
    result = run(write(text + "agents: {a: {passive: true, plant: {disturbance: {bias: 0.2}}}}"))
    below(
        0.03,
        "distance while it speaks",
        result.outputs[result.time < 15][-1] - 3 + 0.2 * result.time[1],
    )
    below(0.3, "distance from where it went silent", result.outputs[result.time > 15, 1:] - 3)
    below(0.02, "motion at the end", np.ptp(result.outputs[result.time > 40, 1:], axis=0))


@pytest.mark.slow
def test_a_group_that_is_cut_off_from_a_moving_reference_does_not_run_on():
    outage = "faults.outages=[{start: 30, duration: 99, agents: [lead]}]"
    assert speeds(run(CONVOY, outage, "duration=55"))[-20:].max() < 0.005
    result = run(CONVOY, outage, "duration=55", "on_member_loss=go_on")
    assert speeds(result)[-20:, 1:].max() < 0.005 < 0.09 < speeds(result)[-1, 0]


@pytest.mark.slow
def test_plants_of_higher_order_keep_up_with_a_moving_reference():
    moving = (
        "reference={value: 0, velocity: 0.5, pinned: [agent_1]}",
        "graph={shape: path, size: 3}",
    )
    assert run(RING, *moving, "defaults.plant.model=chain", "duration=60").converged
    assert not run(
        RING, *moving, "defaults.plant.model=chain", "duration=20", "protocol.integral_gain=0"
    ).converged


@pytest.mark.slow
@pytest.mark.parametrize(
    "edges",
    [
        [(i, (i + 1) % 20) for i in range(20)],
        [(i, i + 1) for i in range(19)],
        [(i, i + 1) for i in range(9)] + [(i + 2, i) for i in range(1, 8)],
    ],
    ids=["ring", "chain", "chain that doubts its leader"],
)
def test_directed_graphs_converge_with_derived_values(edges):
    """`scripts/benchmark formations` runs a hundred random ones."""
    graph = f"graph={{directed: true, edges: {[[f'a{a}', f'a{b}'] for a, b in edges]}}}"
    assert run(RING, graph, "defaults.plant.model=chain").converged


@pytest.mark.parametrize("size", [7, 300])
def test_the_spectrum_of_a_directed_ring_with_a_tail(size):
    graph = networkx.cycle_graph(size, networkx.DiGraph)
    graph.add_edge(size, 0)
    found = spectrum(np.array(graph.edges), np.ones(size + 1), np.zeros(size + 1), directed=True)
    assert (found.slowest, found.fastest) == pytest.approx((1 - math.cos(2 * math.pi / size), 2))


@pytest.mark.slow
@pytest.mark.parametrize("share, stable", [(0.7, True), (1.6, False)])
def test_the_bound_on_the_integral_gain_is_where_a_directed_ring_turns_unstable(share, stable):
    sets = [
        "graph={shape: ring, size: 5, directed: true}",
        "protocol={gain: 1, max_symbol: 10, leak: 0}",
        "duration=200",
    ]
    sets.append("defaults={rate: 20, plant: {model: chain, order: 1}}")
    bound = integral_bound(load_scenario(RING, sets))
    result = run(RING, *sets, f"protocol.integral_gain={share * bound}")
    assert result.converged == stable == (not design_warnings(result.scenario))


def test_a_link_heals_with_no_edge_back():
    sets = (
        "graph={shape: path, size: 3, directed: true}",
        "defaults={rate: 50, plant: {model: chain, order: 1}}",
    )
    faults = "faults={loss: 0.1, restarts: [{agent: agent_3, time: 10}]}"
    assert all(result.converged for result in from_starts(RING, 5, *sets, faults, "duration=30"))


@pytest.mark.parametrize(
    "text",
    ["a,b\nb,c\nc,b,2", ",a,b,c\na,0,1,0\nb,0,0,1\nc,0,2,0"]
    + [
        "\n".join(
            networkx.generate_graphml(
                networkx.DiGraph([("a", "b"), ("b", "c"), ("c", "b", {"weight": 2})])
            )
        )
    ],
    ids=["edges", "matrix", "GraphML"],
)
def test_directed_graph_files(write, text):
    write(text, "graph.dat")
    scenario = load_scenario(
        write("graph: {file: graph.dat, directed: true}\ndefaults: {plant: {model: joint}}")
    )
    assert {n: list(make_agent(scenario, n).links()) for n in "abc"} == {
        "a": [],
        "b": ["a", "c"],
        "c": ["b"],
    }
    assert [edge.weight for edge in scenario.graph.edges] == [1, 1, 2]


@pytest.mark.parametrize(
    "override, words",
    [
        ("reference.pinned=[left]", "no leader reaches lead, right"),
        ("agents.tail.passive=true", "no leader reaches tail"),
        ("agents.lead.passive=true", "lead is passive"),
        ("agents.tail.offset=[-0.1, 0.1]", "the offsets of tail and lead are 0.141 apart"),
        ("agents.tail.offset=[-1.2, 0.8]", "need 0.58"),
        ("timing=lockstep", "real_time"),
        ("defaults.hardware.command_type=JointState", "Use Twist or TwistStamped"),
        ("defaults.hardware.interface=velocity", "does not fit velocity"),
        ("agents.tail.hardware.origin=[1, 2]", "[x, y, yaw]"),
        ("defaults.speed_limit=[1, 2]", "over the ground"),
        ("defaults.command_limit=[0.2, 1]", "over the ground"),
        ("defaults.speed_limit=null", "must state its speed"),
        ("defaults.ratio=-1", "no use"),
        ("defaults.hardware.state_topic=/odom", "also reads"),
        ("defaults.hardware.stand_in.slip=15", "0 to 1"),
        ("agents.tail={plant: {model: chain}}", "every agent is a mobile robot"),
    ],
)
def test_what_cannot_work_for_a_convoy_is_refused(override, words):
    with pytest.raises(ScenarioError) as caught:
        load_scenario(CONVOY, [override])
    assert words in str(caught.value)


def test_two_agents_that_hear_nobody_are_refused():
    with pytest.raises(ScenarioError, match="no leader reaches [ac]:"):
        load_scenario(RING, ["graph={directed: true, edges: [[a, b], [c, b]]}"])
