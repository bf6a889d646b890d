"""Bases with scans, poses and a heading. `scripts/benchmark rooms` runs the long trials."""

import cmath
import math

import numpy as np
import pytest
import rooms
from helpers import ROOT, below, from_starts, summary
from machines import Base, Group, wedge

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.cli.main import main
from eso_consensus.plants.obstacles import distances, ranges_to_boxes, ranges_to_circles
from eso_consensus.robots.aids import Sweep
from eso_consensus.scenario.schema import Obstacle

BEARINGS = np.radians(np.arange(-180, 180, 2))
PEN = [(0.4, 0, 0.05, 0.85), (-0.4, 0, 0.05, 0.85), (0, 0.4, 0.85, 0.05), (0, -0.4, 0.85, 0.05)]


def warnings(agent):
    return " ".join(agent.warnings())


@pytest.mark.slow
def test_a_ring_of_bases_crosses_rooms_with_posts_and_touches_nothing():
    for result in rooms.cross_rooms(range(4)):
        assert not result.faults and rooms.least_gap(result) > 0.03
        below(0.05, "distance from the goal", rooms.places(result) - 7)


def test_without_scans_they_run_into_a_post_and_the_verdict_says_so():
    result = simulate(rooms.ring([3, 0], "duration=20", "obstacles=[{circle: [2, 0, 0.2]}]"))
    assert result.least_gap == pytest.approx(rooms.least_gap(result)) and result.least_gap < 0
    assert "ran into an obstacle" in result.verdict()


@pytest.mark.slow
def test_robots_that_do_not_hear_each_other_keep_clear_by_their_scans():
    origins = {"birch": "[0.247, -0.761, 1.5]", "fir": "[0.247, 0.761, -1.5]"}
    swap = [f"agents.{name}.hardware.origin={origin}" for name, origin in origins.items()]
    swap.append("avoid=neighbours")
    blind = simulate(rooms.ring([0, 0], "duration=15", *swap))
    seeing = simulate(rooms.ring([0, 0], "duration=60", *swap, scan_topic="scan"))
    assert rooms.least_gap(blind) < 0 < 0.03 < rooms.least_gap(seeing)
    assert seeing.spread < 0.05 and "broke their clearance" in seeing.cause  # they pass at 0.28 m


@pytest.mark.slow
def test_the_group_waits_for_a_base_that_is_walled_in():
    walls = [[-0.647 + x, 0.47 + y, *size] for x, y, *size in PEN]
    obstacles = f"obstacles={[{'box': wall} for wall in walls]}"
    result = simulate(rooms.ring([7, 0], "duration=55", obstacles, scan_topic="scan"))
    assert not result.faults and result.least_gap > 0.03
    below(1.8, "distance that the others went", rooms.places(result, slice(None)))
    assert [text.split(",")[0] for text in result.warnings if text.startswith("cedar")] == [
        "cedar: it is held up by something in its scan"
    ]


@pytest.mark.slow
def test_the_shipped_room_reports_its_gap(tmp_path):
    assert main(["simulate", "room", f"--out={tmp_path}"]) == 0
    assert summary(tmp_path)["least_gap"] > 0.03 and not summary(tmp_path)["warnings"]
    assert load_scenario(tmp_path / "scenario.yaml") == load_scenario("room")


class Lone:
    """A base that is unlike its model, with a goal, and a partner that never starts."""

    def __init__(self, goal, base=None, **hardware):
        self.base = base or Base(0, 0, lag=0.25, grip=0.8)
        keys = {
            "channels": ["x", "y"],
            "graph": {"edges": [["a", "b"]]},
            "reference": {"value": goal, "pinned": ["a"], "weight": 3},
            "defaults": {
                "rate": 20,
                "speed_limit": 0.22,
                "hardware": {"interface": "differential", "radius": 0.11, **hardware},
            },
        }
        self.group = Group(keys, {"a": self.base})
        self.agent = self.group.agents["a"]
        self.path, self.commands = [], []

    def run(self, seconds, sense=lambda: None, interval=0.2):
        for sample in range(round(seconds * 20)):
            self.sampled_pose = [*self.base.y, self.base.yaw]
            self.group.run(0.05)
            self.path.append(complex(*self.base.y))
            self.commands.append(self.base.command)
            if sample % round(interval * 20) == 0:
                sense()

    def scan(self, ranges, bearings=BEARINGS):
        return lambda: self.agent.take(Sweep(bearings, np.zeros(len(bearings)) + ranges, 0.12, 3.5))

    def tell_pose(self, error=(0, 0, 0)):
        return lambda: self.agent.localize(np.add(self.sampled_pose, error))


def test_a_users_loop_passes_a_post_by_its_points():
    lone = Lone([2, 0])
    edge = 1 + 0.15 * np.exp(1j * BEARINGS)

    def sense():
        seen = (edge - complex(*lone.base.y)) * cmath.exp(-1j * lone.base.yaw)
        lone.agent.avoid([[point.real, point.imag] for point in seen] + [[math.nan, 0]])

    lone.run(45, sense)
    assert np.abs(np.array(lone.path) - 1).min() > 0.15 + 0.11 + 0.03 and not lone.agent.fault
    assert abs(lone.path[-1] - 2) == pytest.approx(0.1, abs=0.03)  # its output lies 0.1 m ahead


def test_a_base_whose_scan_stops_stands_and_goes_on_when_it_returns():
    lone = Lone([5, 0], scan_topic="scan")
    lone.run(3)
    assert lone.path[-1] == 0 and "no fresh scan" in warnings(lone.agent)
    lone.run(5, lone.scan(np.inf))
    before = lone.path[-1]
    lone.run(8)
    assert before.real > 0.5 and abs(lone.path[-1] - before) < 0.2
    assert not np.any(lone.commands[-140:]) and "no fresh scan" in warnings(lone.agent)
    lone.run(3, lone.scan(np.inf))
    assert lone.base.speed > 0.15 and not lone.agent.fault and not lone.agent.warnings()


@pytest.mark.parametrize(
    "ahead, moves",
    [(np.inf, True), (-np.inf, False), (np.nan, False), (0.0, False), (9.0, False)],
    ids=["free", "too near", "invalid", "zero", "beyond its range"],
)
def test_what_a_range_means(ahead, moves):
    lone = Lone([5, 0], scan_topic="scan", reverse=False)
    lone.run(11, lone.scan(np.where(np.abs(BEARINGS) < 1, ahead, np.inf)))
    assert (max(point.real for point in lone.path) > 0.05) == moves and not lone.agent.fault
    assert moves or "the group waits" in warnings(lone.agent)


def test_a_few_failed_rays_do_not_stop_it():
    lone = Lone([5, 0], scan_topic="scan")
    lone.run(5, lone.scan(np.where(np.arange(len(BEARINGS)) % 3, np.nan, np.inf)))
    assert lone.path[-1].real > 0.5


@pytest.mark.parametrize("yaw, signs", [(0, {0, 1}), (math.pi, {0})], ids=["ahead", "backwards"])
def test_it_never_drives_where_its_lidar_does_not_look(yaw, signs):
    lone = Lone([-2, 0], scan_topic="scan", scan_pose=[0, 0, yaw])
    lone.run(35, lone.scan(np.inf, BEARINGS[np.abs(BEARINGS) < 1.5]))
    forward = set(np.sign(np.array(lone.commands)[:, 0]))
    assert not lone.agent.fault and (forward == signs if yaw == 0 else 1 not in forward)
    assert (lone.path[-1].real < -1.8) == (yaw == 0)


def test_something_that_appears_just_ahead_is_not_hit():
    lone = Lone([5, 0], scan_topic="scan")
    lone.run(5, lone.scan(np.inf))
    wall = lone.path[-1].real + 0.11 + 0.1

    def sense():
        cosines = np.cos(BEARINGS + lone.base.yaw)
        ranges = (wall - lone.base.y[0]) / np.maximum(cosines, 1e-9)
        lone.scan(np.where(ranges < 3.5, ranges, np.inf))()

    lone.run(15, sense)
    assert max(point.real for point in lone.path) < wall - 0.11 and not lone.agent.fault


@pytest.mark.slow
def test_a_column_follows_a_driven_leader_round_the_corner_of_a_corridor():
    """The corridor is 1.6 m wide. It runs along x to 3, and then along y."""
    centres = np.array([-1.4 + 5.3j, 1 - 1.3j, 4.3 + 4j])
    sizes = np.array([7.2 + 9j, 12 + 1j, 1 + 12j])
    boxes = zip(centres.real, centres.imag, sizes.real, sizes.imag, strict=True)
    walls = [Obstacle(box=box) for box in boxes]
    bases = {"lead": Base(0, 0, grip=1), "second": Base(-0.7, 0), "third": Base(-1.4, 0)}
    group = Group(load_scenario(ROOT / "examples" / "nav2_leader.yaml"), bases)
    least_gap = math.inf
    for sample in range(90 * 20):
        lead = bases["lead"]
        turning = lead.y[0] > 2.6 and lead.yaw < math.pi / 2 - 0.05
        lead.command = np.array([0.12, 0.3 * turning]) * (sample > 40 and lead.y[1] < 4)
        poses = {name: [*base.y, base.yaw] for name, base in bases.items()}
        group.run(0.05)
        points = np.array([complex(*base.y) for base in bases.values()])
        least_gap = min(least_gap, distances(points, walls).min() - 0.15)
        for (name, agent), point in zip(group.agents.items(), points, strict=True):
            if sample % 4 == 0:
                agent.localize(poses[name])
                rays = np.exp(1j * (BEARINGS + bases[name].yaw))
                others = points[points != point] - point
                ranges = np.minimum(
                    ranges_to_boxes(centres - point, sizes, rays),
                    ranges_to_circles(others, np.full(2, 0.105), rays),
                )
                agent.take(Sweep(BEARINGS, np.where(ranges < 3.5, ranges, np.inf), 0.12, 3.5))
    assert not group.faults and least_gap > 0.02
    column = points[0] - 0.7 * np.arange(3) * cmath.exp(1j * lead.yaw)
    below(0.05, "distance from the column", points - column)
    assert points[0].imag > 4


@pytest.mark.parametrize("reverse", [True, False])
@pytest.mark.slow
def test_the_pentagon_forms_and_then_all_is_quite_still(reverse):
    results = from_starts("formation", 6, "duration=70", f"defaults.hardware.reverse={reverse}")
    for result in results:
        assert result.converged and result.least_distance > 0.3
        assert not result.commands[-200:].any() and not result.symbols[-200:].any()
        assert reverse or np.nanmin(result.commands[:, ::2]) == 0


@pytest.mark.slow
def test_a_base_at_rest_wakes_when_it_is_pushed_or_the_goal_moves():
    group = wedge([0.5, 0])
    base = group.machines["b"]

    def rests():
        sent = sum(group.sent.values())
        group.run(5)
        checks = 5 * len(group.agents)  # one each second says that an agent lives
        return not base.command.any() and sum(group.sent.values()) - sent <= checks

    group.run(20)
    place = base.y
    assert rests()
    base.y = base.y + [-0.2, 0]
    group.run(20)
    assert rests() and base.y == pytest.approx(place, abs=0.03)
    group.agents["a"].set_reference([1, 0])
    group.run(20)
    assert rests() and base.y == pytest.approx(place + [0.5, 0], abs=0.03) and not group.faults


@pytest.mark.slow
def test_poses_hold_the_shape_where_odometry_alone_loses_it():
    below(0.06, "error of the shape", rooms.drifting_journey(8, pose_topic="pose"))
    assert rooms.drifting_journey(8) > 0.5


def lost_base():
    """Its odometry counts from a place that the file does not tell."""
    base = Base(1, 2, 0.7, lag=0.25, grip=0.8)
    base.restart_driver()
    return Lone([9, 2], base, pose_topic="pose")


def test_a_base_waits_for_its_first_pose_which_replaces_the_origin():
    lone = lost_base()
    lone.run(5)
    assert lone.agent.state == "warming up" and "first pose" in warnings(lone.agent)
    lone.run(25, lone.tell_pose(), 1)
    assert lone.agent.frame == pytest.approx([1, 2, 0.7], abs=1e-6)
    assert lone.base.y[0] > 4 and lone.base.y[1] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("error", [(0, 0.6, 0), (50, 0, 0), (0, 0, 2), (math.nan, 0, 0)], ids=str)
@pytest.mark.parametrize("interval, seconds", [(1, 2), (0.05, 0.8)], ids=["slow", "fast"])
def test_wild_poses_are_not_believed(error, interval, seconds):
    lone = lost_base()
    lone.run(8, lone.tell_pose(), interval)
    lone.run(seconds, lone.tell_pose(error), interval)
    assert lone.agent.frame == pytest.approx([1, 2, 0.7], abs=1e-6) and not lone.agent.fault


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("garbage", [1.7e308, -1e200, math.inf, math.nan])
def test_garbage_from_any_sensor_changes_nothing(garbage):
    lone = lost_base()

    def sense():
        lone.tell_pose()()
        lone.agent.localize([garbage] * 3)
        lone.agent.avoid([[garbage, garbage]])

    lone.base.reads = lambda time, pose: [garbage] * 3 if 4 < time < 4.06 else pose
    lone.run(8, sense)
    assert lone.agent.frame == pytest.approx([1, 2, 0.7], abs=1e-6) and lone.base.speed > 0.15


def test_a_lasting_correction_is_taken_up_with_no_jerk():
    lone = lost_base()
    lone.run(12, lone.tell_pose(), 1)
    lone.run(25, lone.tell_pose((0, 0.6, 0)), 1)
    assert lone.agent.frame == pytest.approx([1, 2.6, 0.7], abs=0.01) and not lone.agent.fault
    below(0.03, "change of a command in a sample", np.diff(lone.commands[200:], axis=0))


def test_a_base_that_is_carried_off_stops_until_it_is_armed():
    lone = lost_base()
    lone.run(8, lone.tell_pose(), 1)
    lone.run(5, lone.tell_pose((0, 3, 0)), 1)
    assert "carried off" in lone.agent.fault and lone.base.speed < 0.01
    lone.agent.arm()
    lone.run(5, lone.tell_pose((0, 3, 0)), 1)
    assert lone.agent.state == "engaged" and lone.agent.frame[1] == pytest.approx(5)


def test_after_its_odometry_is_reset_a_new_pose_finds_it_again():
    lone = lost_base()
    lone.run(10, lone.tell_pose(), 1)
    lone.base.restart_driver()
    lone.run(3, lone.tell_pose(), 1)
    assert "jumped to zero" in lone.agent.fault and lone.base.speed < 0.01
    lone.agent.arm()
    lone.run(5, lone.tell_pose(), 1)
    assert lone.agent.state == "engaged"
    assert lone.agent.frame == pytest.approx(lone.base.origin, abs=1e-6)


def test_a_late_pose_is_as_good_as_a_fresh_one_and_silence_is_reported():
    lone = lost_base()
    lone.run(4, lone.tell_pose(), 1)
    then = lone.sampled_pose
    lone.run(0.5)
    lone.agent.localize(then, age=0.5)
    lone.run(25)
    assert lone.agent.frame == pytest.approx([1, 2, 0.7], abs=1e-6)
    assert "on odometry alone" in warnings(lone.agent)


def test_wheels_that_spin_against_a_box_are_found_out_by_the_poses():
    lone = lost_base()
    lone.run(8, lone.tell_pose(), 1)
    stuck_at = lone.sampled_pose
    lone.run(7, lambda: lone.agent.localize(stuck_at), 1)
    assert lone.agent.fault_kind == "no response" and lone.base.speed < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"reverse": False}, {"interface": "holonomic"}], ids=str)
def test_the_formation_turns_and_the_bodies_face_its_heading(keys):
    result, distance, angle = rooms.quarter_turn(**keys)
    below(0.03, "distance of a centre from its place", distance)
    below(0.1, "error of a heading", angle)
    below(0.15, "change of the shape's size", np.abs(rooms.centres(result)) - 0.8)
    assert result.converged and not result.commands[-100:].any()


@pytest.mark.slow
def test_a_heading_goes_the_short_way_across_its_seam():
    places = np.exp(3j) * rooms.PENTAGON
    sets = [
        f"agents.{name}.hardware.origin=[{place.real}, {place.imag}, {yaw}]"
        for name, place, yaw in zip(rooms.NAMES, places, [3, 3.1, -3.1, 3, 2.9], strict=True)
    ]
    result = simulate(rooms.ring([0, 0], "duration=50", *sets, heading=-3))
    below(0.45, "distance from the start", rooms.centres(result) - places)
    assert result.converged


@pytest.mark.parametrize("flaw, kind", [(0.0, "no response"), (-0.9, "runaway")])
def test_a_base_that_must_turn_first_and_does_not_is_stopped(flaw, kind):
    lone = Lone([-3, 0.5], Base(0, 0, grip=flaw))
    lone.run(4.5)
    assert lone.agent.fault_kind == kind and not lone.base.command.any()


@pytest.mark.parametrize(
    "override, words",
    [
        ("obstacles=[{circle: [1, 2]}]", "[x, y, radius]"),
        ("obstacles=[{box: [1, 2, 0, 1]}]", "sizes above 0"),
        ("obstacles=[{circle: [1, 2, 1], box: [1, 2, 1, 1]}]", "number 1"),
        ("defaults.hardware.scan_pose=[1]", "[x, y, yaw]"),
        ("defaults.hardware={interface: holonomic, reverse: false}", "does not turn"),
        ("channels=[x, y, z]", "[x, y, heading]"),
        ("defaults.hardware.stand_in.drift=3", "0 to 1"),
    ],
)
def test_what_cannot_work_in_a_room_is_refused(override, words):
    with pytest.raises(ScenarioError) as caught:
        load_scenario("room", [override])
    assert words in str(caught.value)
