"""Robots that agree on their progress along paths, judged by their true states."""

import dataclasses
import math

import numpy as np
import pytest
import yaml
from helpers import ROOT, below
from journeys import DURATION, LAGS, REACH, TIMES, all_arrived, follow, servos, trial
from machines import Base, Group, Servo

from eso_consensus import ScenarioError, load_scenario, make_agent, simulate

both_shapes = pytest.mark.parametrize("shape", LAGS)


def positions(group):
    return np.array([machine.y[0] for machine in group.machines.values()])


def until_arrival(group, seconds=12):
    took = group.run(seconds, until=lambda: all_arrived(group))
    assert all_arrived(group) and not group.faults
    return took


@both_shapes
@pytest.mark.parametrize("kind", ["position", "velocity", "effort"])
def test_they_keep_in_step_and_arrive_in_time(shape, kind):
    outcome = trial(shape, "none", kind)
    below(0.005, "furthest apart", outcome.apart)
    assert DURATION < outcome.seconds < 1.1 * DURATION


@pytest.mark.parametrize(
    "seconds, reach, most",
    # On the brisk path their lags alone, 0.07 s apart at 0.43 rad/s, would part them by 0.03.
    [(3, 0.86, 0.02), (3, -0.86, 0.02), (1.6, 0.46, 0.03)],
)
def test_a_slow_servo_that_runs_ahead_as_the_path_brakes_is_not_waited_for(seconds, reach, most):
    group = servos(tolerance=0.02)
    shares = TIMES / DURATION
    follow(group, seconds * shares, reach * shares**2 * (3 - 2 * shares))
    assert until_arrival(group) < seconds + 0.6
    below(most, "furthest apart", np.ptp(list(group.paths.values()), axis=0))


def test_the_others_keep_up_with_a_servo_that_is_dragged_ahead():
    group = servos()
    follow(group)
    group.run(2)
    dragged = group.machines["b"]
    for _ in range(70):
        dragged.stops = dragged.y[0] + 0.0045, math.inf
        group.run(0.01)
    group.run(1)
    half_the_drag = 70 * 0.0045 / 2
    below(half_the_drag, "furthest apart", np.ptp(list(group.paths.values()), axis=0))


@both_shapes
def test_with_lost_messages(shape):
    outcome = trial(shape, "15% loss")
    below(0.02, "furthest apart", outcome.apart)
    assert outcome.seconds < 1.2 * DURATION


@both_shapes
@pytest.mark.parametrize(
    "mishap, most, arrives",
    [("slowed", 0.1, True), ("jams", 0.1, False), ("dies", 0.05, False), ("cut off", 0.05, False)],
)
def test_neighbours_stay_near_one_in_trouble(shape, mishap, most, arrives):
    outcome = trial(shape, mishap)
    below(most, "furthest that neighbours were apart", outcome.neighbours)
    assert math.isfinite(outcome.seconds) == arrives
    assert outcome.faults == ({"b": "no response"} if mishap == "jams" else {})


@pytest.mark.parametrize("kind", ["position", "velocity", "effort"])
def test_one_that_is_held_for_a_moment_is_waited_for(kind):
    outcome = trial("triangle", "held for a moment", kind)
    below(0.1, "furthest apart", outcome.apart)
    assert math.isfinite(outcome.seconds) and not outcome.faults


def test_a_held_servo_that_creeps_back_by_less_than_its_noise_does_not_run_away():
    """As one joint of an arm does, when the others press it against a bar."""
    group = servos()
    follow(group)
    group.run(2.5)
    held = group.machines["b"]
    held.sense = lambda: held.y
    for _ in range(150):
        held.stops = -math.inf, held.y[0] - 1e-7
        group.run(0.01)
    assert not group.faults
    held.stops = -math.inf, math.inf
    group.run(6)
    assert all(agent.arrived for agent in group.agents.values())


def test_a_drive_behind_a_frozen_sensor_is_only_asked_gently():
    group = servos(kind="velocity")
    follow(group)
    group.run(2)
    frozen = group.machines["b"].sense()
    group.machines["b"].reads = lambda *_: frozen
    group.run(5)
    assert group.faults == {"b": "no response"}
    below(0.6, "its blind travel", group.motion("b"))


def test_one_value_crosses_in_a_period_and_nearly_all_are_one_bit():
    group = servos()
    follow(group)
    group.run(1)
    sent = [group.agents["a"].measure]
    values = []

    def measure(*arguments):
        values.append(sent[0](*arguments))
        return values[-1]

    group.agents["a"].measure = measure
    group.run(2)
    flat = [value for batch in values for value in batch]
    assert len(flat) == 2 / group.scenario.protocol.period
    assert np.mean(np.abs(flat) == 1) > 0.85


def test_they_are_led_to_the_start_together():
    group = servos("row")
    follow(group, [0], [[0.0]])
    until_arrival(group)
    goals = dict(zip("abcd", [1.0, 0.25, -0.5, 0.0], strict=True))
    for name, goal in goals.items():
        group.agents[name].follow([0, 1], [goal, goal])
    until_arrival(group)
    shares = np.array([group.paths[name][:, 0] / goals[name] for name in "abc"])
    below(0.02, "difference of their shares of the way", np.ptp(shares, axis=0))
    below(0.51, "top speed", group.speeds["a"])
    below(0.01, "distance from the goals", positions(group) - list(goals.values()))


def test_a_path_that_is_too_fast_is_slowed_and_not_left():
    group = servos()
    for name, reach in zip("abc", [1.0, 0.2, 0.5], strict=True):
        group.agents[name].follow([0, 0.5, 1], [0, reach, 0])
    assert until_arrival(group) > 3.5
    lead = 0.4 * group.scenario.protocol.lead  # in radians of b
    below(lead, "distance from the path", group.paths["b"] - 0.2 * group.paths["a"])
    assert group.paths["a"].max() > 0.9


def test_agents_that_hold_different_paths_do_not_start():
    group = servos("row")
    follow(group)
    group.agents["d"].follow(2 * TIMES, REACH)
    group.run(2)
    assert [group.motion(name) for name in "abcd"] == [0] * 4
    assert "d is armed, and has been given the same path" in group.agents["c"].warnings()[0]
    group.agents["d"].follow(TIMES, REACH)
    until_arrival(group)


def test_the_same_path_again_waits_for_the_last_to_get_it():
    group = servos()
    there_and_back = [0, 1, 2], [0, 0.3, 0]
    follow(group, *there_and_back)
    until_arrival(group)
    group.run(1)
    group.agents["a"].follow(*there_and_back)
    group.run(1)
    below(0.002, "motion", group.motion("a"))
    for name in "bc":
        group.agents[name].follow(*there_and_back)
    assert until_arrival(group) > 2


def test_one_pace_slows_or_pauses_all_and_an_empty_path_cancels():
    group = servos()
    follow(group)
    group.agents["c"].set_pace(0.5)
    group.run(4)
    assert group.agents["a"].progress == pytest.approx(2, abs=0.15)
    group.agents["c"].set_pace(0)
    group.run(1)
    group.run(1)
    below(0.005, "motion in a pause", group.motion("a"))
    group.agents["c"].set_pace(1)
    group.run(0.5)
    follow(group, [], [])
    group.run(2)
    below(0.04, "travel after the cancel", group.motion("a"))
    assert not group.agents["a"].arrived


def test_after_a_hold_they_go_on_from_there():
    group = servos()
    follow(group)
    group.run(2.5)
    group.agents["b"].trip("a test")
    group.run(1)
    moved = group.machines["b"]
    moved.y = moved.command = moved.y - 0.3
    group.run(1)
    assert group.agents["a"].holding == ("b",)
    for agent in group.agents.values():
        agent.arm()
    group.run(0.5)
    below(0.01, "motion while b comes back", group.motion("a"))
    until_arrival(group)
    below(0.56, "top speed", group.speeds["b"])
    below(0.01, "distance from the end", positions(group) - 1)


@pytest.mark.parametrize(
    "times, positions, words",
    [
        ([0, 2, 1], [0, 1, 2], "row 3: the time must grow"),
        ([0, 1], [0, math.nan], "row 2: a is nan"),
        ([0, 1], [0, 3], "row 2: a is 3, outside its position limits"),
        ([0, 1], [[0, 1], [1, 1]], "shape"),
    ],
)
def test_a_bad_path_moves_nothing(times, positions, words):
    keys = {"rate": 100, "speed_limit": 0.5}
    keys["hardware"] = {"interface": "position", "position_limits": [-2, 2]}
    group = servos(defaults=keys)
    with pytest.raises(ValueError, match=words):
        group.agents["a"].follow(times, positions)


def test_a_group_that_agrees_on_outputs_takes_no_path():
    with pytest.raises(ValueError, match="agree_on: progress"):
        make_agent(load_scenario("five_pendulums"), "p1").follow([0], [0])


def test_six_joints_seven_and_a_base_in_one_group():
    arm = {"speed_limit": 0.5, "hardware": {"interface": "position"}}
    agents = {n: {"channels": [f"j{i}" for i in range(n)], **arm} for n in (6, 7)}
    base = {"channels": ["x", "y"], "speed_limit": 0.3, "hardware": {"interface": "differential"}}
    keys = {
        "agree_on": "progress",
        "graph": {"edges": [["six", "seven"], ["seven", "base"]]},
        "defaults": {"rate": 50},
        "agents": {"six": agents[6], "seven": agents[7], "base": base},
    }
    machines = {"six": Servo([0] * 6), "seven": Servo([0] * 7, lag=0.08), "base": Base(-0.1, 0)}
    group = Group(keys, machines)
    group.agents["six"].follow(2 * TIMES, np.outer(REACH, np.ones(6)))
    group.agents["seven"].follow(2 * TIMES, np.outer(REACH, -np.ones(7)))
    group.agents["base"].follow(2 * TIMES, np.outer(REACH, [1, 0]))
    until_arrival(group, 14)
    below(0.005, "arm from arm", group.paths["six"][:, 0] + group.paths["seven"][:, 6])
    below(0.03, "arm from base", group.paths["six"][:, 0] - group.paths["base"][:, 0] - 0.1)


def crossing(folder, kind, gap, **keys):
    """Five straight lines through one point, which the robots pass `gap` metres after another."""
    channels, speed = (["x", "y", "z"], 0.35) if kind == "multirotor" else (["x", "y"], 0.3)
    times = np.arange(0, (3.2 + 4 * gap) / speed + 0.25, 0.25)
    columns = {"time": times}
    for index, name in enumerate("abcde"):
        places = (np.clip(speed * times - index * gap, 0, 3.2) - 1.6) * 1j ** (0.8 * index)
        columns |= {f"{name}.x": places.real, f"{name}.y": places.imag}
    if kind == "multirotor":
        columns["z"] = 1 + 0 * times
    file = folder / "crossing.csv"
    np.savetxt(file, np.transpose([*columns.values()]), delimiter=",", header=",".join(columns))
    return {
        "agree_on": "progress",
        "path": str(file),
        "channels": channels,
        "clearance": 0.3,
        "graph": {"shape": "ring", "size": 5},
        "defaults": {"rate": 20, "speed_limit": 0.4, "hardware": {"interface": kind}},
        "agents": {name: {} for name in "abcde"},
        **keys,
    }


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["differential", "multirotor"])
def test_five_cross_and_keep_their_clearance_when_one_is_held_up(tmp_path, kind):
    """b stands in the very crossing while its links are cut, and c is slower than it says."""
    keys = crossing(tmp_path, kind, 1.5)
    keys["faults"] = {"outages": [{"agents": ["b"], "start": 12, "duration": 3}]}
    keys["agents"]["c"] = {"hardware": {"stand_in": {"input_gain": 0.6}}}
    result = simulate(load_scenario(keys))
    assert result.converged and result.least_distance > 0.3, result.verdict()


def test_paths_that_meet_are_refused_with_the_row(tmp_path):
    with pytest.raises(ScenarioError, match=r"crossing.csv:\d+: a and b can come within"):
        simulate(load_scenario(crossing(tmp_path, "differential", 0.7)))


def test_a_users_own_kind_follows_too(write):
    keys = yaml.safe_load((ROOT / "examples" / "heaters.yaml").read_text())
    del keys["reference"], keys["protocol"]
    keys |= {"agree_on": "progress", "python_path": [str(ROOT / "examples")]}
    for agent in keys["agents"].values():
        del agent["hardware"]["stand_in"]["initial_state"]
    keys["path"] = str(write("time,value\n0,22\n30,34\n", "ramp.csv"))
    result = simulate(load_scenario(keys))
    assert result.converged, result.verdict()
    below(0.2, "furthest apart", np.ptp(result.outputs, axis=1))


def test_plants_of_any_order_follow_too(write):
    write("time,value\n0,1\n4,2\n6,2\n", "path.csv")
    text = """
        agree_on: progress
        path: path.csv
        graph: {shape: path, size: 3}
        agents:
          first: {plant: {model: chain, order: 1}, offset: 1, ratio: -2}
          second: {plant: {model: chain, order: 2}}
          third: {plant: {model: chain, order: 3}}
    """
    result = simulate(load_scenario(write(text)))
    assert result.converged and result.outputs[-1] == pytest.approx([-3, 2, 2], abs=0.01)
    below(0.05, "errors", result.path_errors)


def test_a_new_path_that_one_takes_up_first_does_not_count_as_a_distance():
    result = simulate(load_scenario("carry"))
    tracking = result.tracking.copy()
    tracking[len(tracking) // 3, 0, :3] = -1.6, 0, 0  # at rest, at the start of its way there
    assert dataclasses.replace(result, tracking=tracking).spread == result.spread < 0.005


def test_progress_does_not_show_as_zero_while_they_gather_on_the_way_to_the_start():
    result = simulate(load_scenario("carry", ["defaults.hardware.stand_in.initial_state=[0.3]"]))
    for progress in result.progress.T:
        on_the_way = np.flatnonzero(progress < 0)
        assert len(on_the_way) > 10 and (np.diff(on_the_way) == 1).all()


def test_one_that_is_left_behind_counts_by_the_most_that_the_others_can_lead():
    result = simulate(load_scenario("carry"))
    tracking = result.tracking.copy()
    tracking[:, 0, 0] = np.minimum(tracking[:, 0, 0], 2.0)
    most = 2 * result.scenario.protocol.lead * tracking[:, 1, 2].max()
    assert dataclasses.replace(result, tracking=tracking).spread == pytest.approx(most, rel=0.1)


def test_a_run_is_saved_and_its_outputs_are_a_path(tmp_path):
    first = simulate(load_scenario("carry"))
    folder = first.save(tmp_path / "run")
    assert first.converged and first.summary()["paths"]["small"]["progress"] == pytest.approx(6)
    assert load_scenario(folder / "scenario.yaml") == first.scenario
    again = simulate(load_scenario("carry", [f"path={folder / 'outputs.csv'}"]))
    assert again.converged
    below(0.002, "distance between their ends", again.outputs[-1] - first.outputs[-1])
