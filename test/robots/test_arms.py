"""Channels, interfaces and URDF files."""

import math
from dataclasses import replace

import numpy as np
import pytest
from arms import JOINTS, by, three_arms, urdf
from helpers import DATA, below, needs, summary

from eso_consensus import ScenarioError, load_scenario, make_agent, simulate
from eso_consensus.cli.main import main
from eso_consensus.design.review import design_warnings
from eso_consensus.design.starts import with_random_starts
from eso_consensus.robots.joints.arm import ROTOR_INERTIA, Arm, _model
from eso_consensus.robots.joints.inertia import mass_matrices
from eso_consensus.robots.joints.urdf import read_urdf
from eso_consensus.robots.kinds import simulator_of
from eso_consensus.scenario.dump import dump_scenario
from eso_consensus.sim.loop import run_together

MIRROR = np.array([[1] * 4, [1] * 4, [-1, 1, 1, -1]])
MIXED = ["agents.small.rate=100", *by("velocity", "agents.medium"), *by("effort", "agents.large")]


def rehearse(scenario, count):
    """Results from random starts, and each machine's path at every sample."""
    sizes = {n: len(simulator_of([(scenario, n)]).state) for n in scenario.agents}
    runs = [with_random_starts(replace(scenario, seed=seed), sizes) for seed in range(count)]
    paths = {}
    results = run_together(
        runs, probe=lambda rig, _: paths.setdefault(rig, []).append(rig.state[0].copy())
    )
    return results, paths


@pytest.mark.slow
@pytest.mark.parametrize(
    "overrides, count",
    [([], 20), (by("velocity"), 20)]
    + [pytest.param(*case, marks=needs("mujoco")) for case in ((by("effort"), 3), (MIXED, 2))]
    + [
        (["defaults.hardware.delay=0.1"], 5),
        (["defaults.hardware.stand_in={lag: 0.08, delay: 0.06}"], 5),
    ],
    ids=["position", "velocity", "effort", "one of each", "late", "later than it was told"],
)
def test_arms_agree_within_their_limits_and_without_ringing(write, overrides, count):
    results, paths = rehearse(load_scenario(three_arms(write), ["duration=10", *overrides]), count)
    assert all(result.converged for result in results)
    below(0.6, "speed", [np.abs(np.diff(p, axis=0)).max() / rig.step for rig, p in paths.items()])
    poses = np.array([result.outputs.reshape(-1, 3, 4) / MIRROR for result in results])
    beyond = (
        poses.max(axis=(1, 2)) - poses[:, 0].max(axis=1),
        poses[:, 0].min(axis=1) - poses.min(axis=(1, 2)),
    )
    below(0.06, "excursion beyond the starts", beyond)
    below(0.01, "spread", np.ptp(poses[:, -25:], axis=2))


@pytest.mark.parametrize("delay", [0, 0.05, 0.1])
def test_position_control_does_not_ring(write, delay):
    step = "reference={value: 1, pinned: [small, medium, large]}", "protocol.gain=2"
    overrides = [
        *step,
        f"defaults.hardware.delay={delay}",
        "defaults.hardware.stand_in.initial_state=[0]",
    ]
    path = simulate(load_scenario(three_arms(write), [*overrides, "duration=7"])).outputs[:, 0]
    below(0.003, "overshoot", max(0, path.max() - 1))
    below(0.003, "motion backwards", np.minimum(np.diff(path), 0).sum())
    assert path[-1] == pytest.approx(1, abs=0.003)


def test_the_shipped_arms_and_their_result_files(tmp_path):
    assert main(["simulate", "three_arms", "--duration=10", f"--out={tmp_path}"]) == 0
    for name in "outputs.csv", "symbols.csv":
        header = (tmp_path / name).read_text().splitlines()[0]
        assert header.startswith("time,hobby.base,hobby.shoulder,hobby.elbow,cobot.base,")
    assert summary(tmp_path)["warnings"] == []


def test_a_fault_on_one_joint_stops_the_whole_arm(write):
    kick = (
        "agents.small.hardware.stand_in.kicks=[{time: 1, change: [[0, 0], [0, 0], [1, 0], [0, 0]]}]"
    )
    result = simulate(load_scenario(three_arms(write), [*by("velocity"), kick, "duration=3"]))
    assert list(result.faults) == ["small"] and result.faults["small"].cause.startswith("elbow ")
    assert np.ptp(result.outputs[15:, :4], axis=0).max() < 1e-3 < np.ptp(result.outputs[15:, 4])


@pytest.mark.parametrize("timing", ["lockstep", "real_time"])
def test_each_channel_runs_as_it_would_alone(timing):
    common = [f"timing={timing}", "duration=3", "graph.size=3", "defaults.plant.model=joint"]
    keys = {
        "reference": "{{value: {}, pinned: [agent_1]}}",
        "agents.agent_2": "{{offset: {}}}",
        "defaults.plant.gravity": "{}",
        "defaults.plant.initial_state": "{}",
    }
    values = [(1, -2), (0.5, 0), (3, 9), ([1, 0], [-1, 2])]

    def run(pick, *more):
        sets = [
            f"{k}={text.format(pick(v))}" for (k, text), v in zip(keys.items(), values, strict=True)
        ]
        return simulate(load_scenario(DATA / "ring.yaml", [*common, *sets, *more]))

    both, alone = run(list, "channels=[x, y]"), [run(lambda v, c=c: v[c]) for c in range(2)]
    for c in range(2):
        np.testing.assert_allclose(both.outputs[:, c::2], alone[c].outputs, atol=1e-9)
    np.testing.assert_allclose(
        both.spreads, np.maximum(alone[0].spreads, alone[1].spreads), atol=1e-9
    )


def test_links_with_channels_heal(write):
    faults = "faults={loss: 0.1, restarts: [{agent: medium, time: 2}]}"
    result = simulate(
        load_scenario(three_arms(write), [faults, "duration=20", "on_member_loss=go_on"])
    )
    assert result.converged


def test_a_users_loop_deals_in_lists(write):
    scenario = load_scenario(three_arms(write), ["reference={value: 0, pinned: [small]}"])
    agent, peer, pose = (
        make_agent(scenario, "small"),
        make_agent(scenario, "medium"),
        [0.1, 0.2, 0.3, 0.4],
    )
    assert agent.command() is None
    agent.arm()
    agent.set_reference(pose)
    for _ in range(50):
        for value in agent.measure(np.array(pose)):
            peer.receive("small", value)
    assert agent.command() == pytest.approx(pose, abs=0.001) and peer.links()["small"] == "in step"
    for wrong in agent.measure, agent.set_reference:
        with pytest.raises(ValueError, match="needs 4 values"):
            wrong([1, 2])


def wrapping(write, starts, *overrides, interface="velocity"):
    text = f"graph: {{shape: ring, size: {len(starts)}}}\nduration: 15\ndefaults: {{rate: 50, "
    text += f"speed_limit: 1, hardware: {{interface: {interface}, wrap: {2 * math.pi}}}}}"
    states = [[y, 0] if interface == "velocity" else [y] for y in starts]
    sets = [
        f"agents.agent_{i + 1}.hardware.stand_in.initial_state={x}" for i, x in enumerate(states)
    ]
    return simulate(load_scenario(write(text), [*sets, *overrides]))


@pytest.mark.parametrize("version, travel", [(2, 0.15), (1, 3.2)])
def test_joints_that_wrap_meet_the_short_way_round_in_version_2(write, version, travel):
    result = wrapping(write, [3.05, -3.05], f"version={version}")
    assert (
        result.converged and travel / 2 < np.abs(result.outputs - result.outputs[0]).max() < travel
    )


def test_a_ring_that_is_wound_round_the_circle_still_agrees(write):
    assert wrapping(
        write, [math.remainder(0.4 * math.pi * i, 2 * math.pi) for i in range(5)]
    ).converged


@pytest.mark.parametrize("interface", ["velocity", "position"])
def test_a_joint_that_wraps_takes_the_short_way_to_the_reference(write, interface):
    sets = "reference={value: -3, pinned: [agent_2]}", "protocol.gain=3"
    result = wrapping(write, [3, 2.9], *sets, interface=interface)
    assert result.converged and result.outputs[-1] == pytest.approx(2 * math.pi - 3, abs=0.01)


@needs("mujoco")
def test_the_mass_matrix_is_mujocos(write):
    import mujoco

    path, joints = str(write(urdf(0.3, 4), "arm.urdf")), ("elbow", "pan", "grip", "lift")
    model, poses = (
        _model(Arm(path, joints, rotor_inertia=ROTOR_INERTIA), 0.002),
        np.random.default_rng(0).uniform(-2, 2, (5, 4)),
    )
    data, order = mujoco.MjData(model), [model.joint(name).id for name in joints]
    for pose, ours in zip(poses, mass_matrices(read_urdf(path), joints, poses), strict=True):
        data.qpos[order] = pose
        mujoco.mj_forward(model, data)
        theirs = np.zeros((4, 4))
        for unit, row in zip(np.eye(4), theirs, strict=True):
            mujoco.mj_mulM(model, data, row, unit)
        np.testing.assert_allclose(
            ours + ROTOR_INERTIA * np.eye(4), theirs[np.ix_(order, order)], atol=1e-6
        )


@pytest.mark.parametrize("payload, falls", [(0, False), (0.5, True)])
@needs("mujoco")
def test_a_stand_in_arm_feels_only_its_payloads_weight(write, payload, falls):
    overrides = [*by("effort"), f"defaults.hardware.stand_in.payload={payload}"]
    rig = simulator_of([(load_scenario(three_arms(write), overrides), "small")])
    for _ in range(100):
        rig.advance(np.zeros(4))
    assert (np.abs(rig.state[1]).max() > 1e-6) == falls


@needs("mujoco")
def test_the_urdf_supplies_what_is_not_given_and_is_then_not_needed(write, tmp_path):
    overrides = [*by("effort"), "defaults.speed_limit=null", "agents.large.command_limit=7"]
    scenario = load_scenario(three_arms(write), overrides)
    small, large = scenario.agents["small"], scenario.agents["large"]
    assert (small.speed_limit, small.hardware.position_limits) == (2, (-3, 3))
    assert small.command_limit == pytest.approx([40, 20, 40 / 3, 10]) and large.command_limit == 7
    assert large.input_gain[1] < small.input_gain[1] < 1 / ROTOR_INERTIA
    complete = write(dump_scenario(scenario))
    for path in tmp_path.glob("*.urdf"):
        path.unlink()
    assert load_scenario(complete) == scenario
    with pytest.raises(ScenarioError, match="small.urdf"):
        simulate(scenario)


@pytest.mark.parametrize(
    "text, words",
    [
        ('<robot xmlns:xacro="x"><xacro:include filename="a"/></robot>', "xacro file"),
        (urdf(0.2, 2).replace('"elbow"', '"elbo"'), "no moving joint elbow. Did you mean elbo?"),
        (
            urdf(0.2, 2).replace('lower="-3.0" upper="3.0"', 'lower="3.5" upper="4"'),
            "no common pose",
        ),
        (urdf(0.2, 2)[:300], "not a URDF"),
        ("<sdf/>", "not a URDF"),
        (urdf(0.2, 2).replace('<parent link="base"/>', '<parent link="finger"/>'), "not a URDF"),
        ('<!DOCTYPE r [<!ENTITY a "b">]><robot/>', "entities"),
    ],
    ids=range(7),
)
def test_a_bad_urdf_is_explained(write, text, words):
    path = three_arms(write)
    write(text, "small.urdf")
    with pytest.raises(ScenarioError) as caught:
        load_scenario(path)
    assert words in str(caught.value) and str(caught.value).startswith(f"{path}:")


@pytest.mark.parametrize(
    "override, words",
    [
        ("defaults.offset=[1, 2]", "2 values, but there are 4 channels"),
        ("reference={value: [1], pinned: [small]}", "reference.value: 1 values"),
        ("channels=null", "name the channels"),
        ("channels=[a, a]", "different names"),
        (f"channels=[{', '.join(f'c{i}' for i in range(33))}]", "1 to 32"),
        (f"defaults.hardware.joints={JOINTS[:3]}", "4 different names"),
        ("defaults.hardware.command_type=Float64", "one value"),
        ("defaults.hardware.interface=velocity", "a trajectory holds positions"),
        ("defaults.hardware.safe_command=0.1", "a stop of its own"),
        ("defaults.speed_limit=.inf", "must state its speed"),
        ("defaults.order=2", "it is 1"),
        ("defaults.input_gain=3", "it is 1"),
        ("defaults.ratio=0", "zero"),
        ("agents.small.hardware.urdf=absent.urdf", "No such file"),
        ("defaults.hardware.stand_in.lagg=1", "stand_in.lagg: position_servo has no such key"),
        ("defaults.hardware.stand_in.model=arm", "interface: effort"),
    ],
)
def test_what_cannot_work_on_an_arm_is_refused(write, override, words):
    with pytest.raises(ScenarioError) as caught:
        load_scenario(three_arms(write), [override])
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "topic, warned",
    [("forward_position_controller/commands", True), ("arm/effort/commands", True)]
    + [("forward_velocity_controller/commands", False), ("compose/commands", False)],
)
def test_a_topic_whose_name_suggests_another_interface_is_warned_of(write, topic, warned):
    overrides = [*by("velocity"), f"defaults.hardware.command_topic={topic}"]
    warnings = design_warnings(load_scenario(three_arms(write), overrides))
    assert any("hardware.interface" in warning for warning in warnings) == warned
