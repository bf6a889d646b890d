"""Multirotors, judged by their true poses."""

import itertools
import math

import numpy as np
import pytest
from helpers import below, from_starts
from machines import Group, Quadrotor

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.design.review import design_warnings
from eso_consensus.drivers.checks import Survey, run_checks
from eso_consensus.drivers.inspection import Outcome, Subscriber
from eso_consensus.drivers.kinds import inspection_of
from eso_consensus.robots.kinds import make_guard
from eso_consensus.scenario.dump import dump_scenario

PLACES = np.array(
    [[1.5, 0, 1.5], [0.46, 1.43, 1.9], [-1.21, 0.88, 1.1], [-1.21, -0.88, 1.9], [0.46, -1.43, 1.1]]
)
CLEARANCE = 0.4
DOWNWASH = [1, 1, 3]
HARDWARE = "defaults.hardware"
STAND_IN = "defaults.hardware.stand_in"
HOVER = [0, 0, 0]
STEP = 0.04
PAIR = {
    "channels": ["x", "y", "z"],
    "graph": {"edges": [["a", "b"]]},
    "reference": {"value": [3, 2, 2], "pinned": ["a"]},
    "defaults": {"rate": 25, "speed_limit": 0.5, "hardware": {"interface": "multirotor"}},
}


def paths(result):
    """As [row, multirotor, axis]."""
    return result.outputs.reshape(len(result.outputs), -1, 3)


def least_clearance(result):
    """Between any two, with heights shrunk so that the downwash's ellipsoid is a ball."""
    pairs = itertools.combinations(paths(result).swapaxes(0, 1), 2)
    return min(np.linalg.norm((a - b) / DOWNWASH, axis=1).min() for a, b in pairs)


def check_formation(results):
    assert not any(result.faults for result in results)
    misses = [np.linalg.norm(paths(result)[-125:] - PLACES, axis=2) for result in results]
    below(0.05, "distance from the places in the last 5 s", misses)
    least = min(map(least_clearance, results))
    print(f"measured: least clearance {least:.3f}")
    print(f"measured: settled in {max(result.settling_time for result in results):.1f} s")
    assert least >= CLEARANCE


@pytest.mark.slow
@pytest.mark.parametrize(
    "overrides",
    [
        [],
        [f"{HARDWARE}.command_frame=world", f"{HARDWARE}.noise=0.01", f"{STAND_IN}.dropout=0.03"],
        [f"{STAND_IN}.lag=0.1", f"{STAND_IN}.input_gain=1.25", f"{STAND_IN}.yaw_error=0.2"],
        [f"{STAND_IN}.disturbance.bias=[-0.4, 0.2, -0.1]"],
    ],
    ids=["as shipped", "poor poses", "quick and askew", "strong wind"],
)
def test_five_exchange_places_in_a_wind_and_keep_out_of_the_downwash(overrides):
    result = simulate(load_scenario("multirotors", ["duration=35", *overrides]))
    assert np.linalg.norm(paths(result)[0] - PLACES, axis=1).min() > 2.9
    check_formation([result])


@pytest.mark.slow
def test_five_form_up_from_random_starts():
    check_formation(from_starts("multirotors", 10, "duration=35"))


def test_one_passes_over_another_only_outside_its_downwash():
    """The straight way passes 0.8 m above, which is twice the clearance."""
    starts = {"a": [-2, 0, 1.8, 0], "b": [0, 0, 1, 0]}
    overrides = [f"agents.{n}.hardware.stand_in.initial_state={s}" for n, s in starts.items()]
    overrides += ["agents.a.offset=[2, 0, 0.8]", "reference={value: [0, 0, 1], pinned: [a, b]}"]
    result = simulate(load_scenario(PAIR, ["clearance=0.4", "duration=30", *overrides]))
    below(0.05, "distance from the places", paths(result)[-1] - [[2, 0, 1.8], [0, 0, 1]])
    assert least_clearance(result) >= CLEARANCE


def test_a_saved_scenario_loads_as_it_was(write):
    scenario = load_scenario("multirotors")
    assert load_scenario(write(dump_scenario(scenario))).agents == scenario.agents


class Flight(Group):
    """One multirotor, whose neighbour is absent."""

    def __init__(self, *overrides, yaw=2.0):
        scenario = load_scenario(PAIR, overrides)
        in_body_frame = scenario.agents["a"].hardware.command_frame == "body"
        self.vehicle = Quadrotor([0, 0, 1], yaw, in_body_frame)
        super().__init__(scenario, {"a": self.vehicle}, armed=False)
        self.agent = self.agents["a"]

    def fly(self, seconds, reading=lambda pose: pose, until=lambda: False):
        """Return the seconds that it took. A reading of None is one that does not come."""
        self.vehicle.reads = lambda time, pose: reading(pose.tolist())
        return self.run(seconds, until)

    def under_way(self):
        self.agent.arm()
        self.fly(3.5)
        assert np.linalg.norm(self.vehicle.v) > 0.4
        return self

    def check_arrival(self):
        self.fly(20)
        assert self.agent.state == "engaged"
        below(0.01, "distance from the goal", self.vehicle.y - [3, 2, 2])

    def check_fault(self, within, kinds, reading=lambda pose: pose):
        took = self.fly(10, reading, until=lambda: self.agent.fault)
        below(within, "seconds to the fault", took)
        assert self.agent.fault_kind in kinds
        self.fly(20, reading)
        assert self.commands["a"] == [HOVER] * 500


@pytest.mark.parametrize(
    "overrides, direction",
    [
        ([], [2, -3, 1]),
        ([f"{HARDWARE}.command_frame=world"], [3, 2, 1]),
        ([f"{HARDWARE}.origin=[3, -1, 1, {math.pi / 2}]"], [0, -3, 0]),
        (
            [f"{HARDWARE}.origin=[3, -1, 1, {math.pi / 2}]", f"{HARDWARE}.command_frame=world"],
            [3, 0, 0],
        ),
    ],
)
def test_a_command_points_at_the_goal_in_its_own_frame(overrides, direction):
    """It is at [0, 0, 1] in its pose's frame, and faces along y."""
    flight = Flight(*overrides, yaw=math.pi / 2).under_way()
    command = flight.commands["a"][-1]
    unit = np.divide(direction, np.linalg.norm(direction))
    assert command / np.linalg.norm(command) == pytest.approx(unit, abs=0.01)


def test_nothing_is_sent_until_it_first_engages_and_then_the_hover_never_ends():
    flight = Flight()
    flight.fly(2)
    flight.agent.trip("a fault on the ground")
    flight.agent.arm()
    flight.fly(0.5)
    assert flight.vehicle.command is None and flight.agent.heartbeat(flight.time) == []
    flight.under_way().agent.disarm()
    flight.fly(20)
    assert flight.commands["a"] == [HOVER] * 500 and flight.agent.heartbeat(flight.time) == HOVER
    flight.agent.arm()
    flight.check_arrival()
    assert None not in flight.commands["a"]


def test_it_can_hover_from_the_start_and_falls_silent_for_a_landing():
    flight = Flight(f"{HARDWARE}.hover_at_start=true")
    flight.fly(1)
    assert flight.commands["a"] == [HOVER] * 25
    flight.under_way().agent.hand_over()
    flight.fly(1)
    assert flight.commands["a"] == [None] * 25


def test_the_guard_is_silent_before_the_flight_and_lets_no_silence_follow_it():
    guard = make_guard(load_scenario(PAIR), "a")

    def sent(start, stop=None):
        """In 100 looks, while the agent beats with this `stop`, or else is dead."""
        commands = []
        for now in start + 0.02 * np.arange(100):
            if stop is not None:
                guard.beat(now)
                guard.learn(stop)
            commands.append(guard.command(now))
        return commands

    assert sent(0) + sent(10, []) + sent(20) + sent(30, HOVER) == [None] * 400
    assert sent(40) == [HOVER] * 100
    assert sent(50, []) == [HOVER] * 100, "an agent that has restarted sends nothing itself"
    assert sent(60, HOVER) == [None] * 100


@pytest.mark.parametrize(
    "reading, within, kinds",
    [
        (lambda pose: None, 0.21, ["stale"]),
        (lambda pose: [math.nan] * 4, 0.3, ["bad readings"]),
        (lambda pose: [math.inf] * 4, 0.3, ["bad readings"]),
        (lambda pose: [*pose[:3], math.nan], 0.3, ["bad readings"]),
        (lambda pose: [pose[0] + 2, *pose[1:]], 0.3, ["bad readings"]),
        (lambda pose: [*pose[:3], pose[3] + math.pi / 2], 2.5, ["no response", "runaway"]),
        (lambda pose: [*pose[:3], pose[3] + math.pi], 1.5, ["no response", "runaway"]),
    ],
    ids=["none", "NaN", "infinite", "no yaw", "another body", "yaw off 90°", "yaw off 180°"],
)
def test_a_pose_that_fails_in_flight_ends_in_a_hover(reading, within, kinds):
    Flight().under_way().check_fault(within, kinds, reading)


def test_a_frozen_pose_ends_in_a_hover():
    flight = Flight().under_way()
    frozen = [*flight.vehicle.y, flight.vehicle.yaw]
    flight.check_fault(0.3, ["bad readings"], lambda pose: frozen)
    flight.agent.arm()
    flight.check_arrival()


def test_a_flight_stack_that_ignores_its_commands_is_found_though_its_pose_wanders():
    flight = Flight(f"{HARDWARE}.noise=0.002").under_way()
    flight.vehicle.deaf = True
    flight.check_fault(4, ["no response"], lambda p: np.add(p, 0.03 * math.sin(3 * flight.time)))


def test_a_wind_beyond_its_commands_is_a_fault():
    flight = Flight().under_way()
    flight.vehicle.wind[:2] = -0.9
    flight.check_fault(2.5, ["no response", "runaway"])
    assert "wind" in flight.agent.fault


def test_a_sudden_gust_is_no_fault():
    flight = Flight().under_way()
    flight.check_arrival()
    for wind in 0.5, -0.3:
        flight.vehicle.wind[0] = wind
        flight.check_arrival()


@pytest.mark.parametrize("glitch", [[0, 0, 0, 3], [0, 0, 0, math.nan], [5, 0, -5, 0]])
def test_one_wild_reading_does_not_jerk_it(glitch):
    flight = Flight().under_way()
    before = flight.commands["a"][-1]
    flight.fly(STEP, lambda pose: np.add(pose, glitch))
    during = flight.commands["a"]
    flight.fly(0.4)
    below(0.1, "change of the command", np.subtract(during + flight.commands["a"], before))
    flight.check_arrival()


def test_a_small_correction_of_the_pose_does_not_jerk_it():
    flight = Flight().under_way()
    flight.check_arrival()
    flight.vehicle.y[2] += 0.3
    flight.fly(1)
    below(0.05, "change of the command in a sample", np.diff(flight.commands["a"], axis=0))
    flight.check_arrival()


def test_along_the_worlds_axes_it_needs_no_yaw():
    flight = Flight(f"{HARDWARE}.command_frame=world")
    flight.agent.arm()
    flight.fly(20, lambda pose: [*pose[:3], math.nan])
    below(0.01, "distance from the goal", flight.vehicle.y - [3, 2, 2])


@pytest.mark.parametrize(
    "mav_frame, command_frame, outcome, words",
    [
        ("LOCAL_NED", "world", Outcome.PASSED, ""),
        ("BODY_NED", "body", Outcome.PASSED, ""),
        ("LOCAL_NED", "body", Outcome.MISMATCH, "Write hardware.command_frame: world."),
        ("GLOBAL", "world", Outcome.MISMATCH, "Set it to LOCAL_NED."),
    ],
)
def test_the_command_frame_is_compared_with_that_of_mavros(
    mav_frame, command_frame, outcome, words
):
    scenario = load_scenario(PAIR, [f"{HARDWARE}.command_frame={command_frame}"])
    driver = Subscriber("/a/mavros", "/a/cmd_vel", "p/Twist", {"mav_frame": mav_frame})
    survey = Survey(driver.topic, driver.type, "/a/odom", "p/Odometry", [driver], matched=True)
    (check,) = (
        c for c in run_checks(survey, inspection_of(scenario, "a")) if c.name == "interface"
    )
    assert check.outcome is outcome and words in check.message


@pytest.mark.parametrize(
    "override, words",
    [
        ("channels=[x, z, y]", r"Write channels: \[x, y, z\]"),
        ("defaults.speed_limit=null", "must state its speed"),
        ("defaults.speed_limit=[1, 1, 0.5]", "in all directions"),
        ("defaults.command_limit=0.2", "below speed_limit"),
        ("defaults.ratio=-1", "ratio.*no use"),
        ("defaults.order=2", "it is 1"),
        (f"{HARDWARE}.origin=[1, 2, 0.5]", r"\[x, y, z, yaw\]"),
        (f"{HARDWARE}.command_frame=enu", "body.*world"),
        (f"{HARDWARE}.downwash=0.5", "downwash"),
        (f"{HARDWARE}.safe_command=-0.2", "a stop of its own"),
        (f"{HARDWARE}.turn_limit=1", "turn_limit.*no use"),
        (f"{HARDWARE}.scan_topic=scan", "scan_topic.*no use"),
        (f"{HARDWARE}.blocked_timeout=1", "blocked_timeout.*no use"),
        (f"{HARDWARE}.wrap=6.28", "wrap.*no use"),
        (f"{HARDWARE}.command_type=Float64", "Twist or TwistStamped"),
        (f"{STAND_IN}.slip=0.1", "no such key"),
        (f"{STAND_IN}.model=pendulum", "stand-in is airframe"),
        (f"{STAND_IN}.initial_state=[0, 0, 1]", "initial_state"),
    ],
)
def test_a_bad_key_is_refused_with_its_mend(override, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(PAIR, [override])


def test_a_reference_on_the_ground_leaves_them_above_a_floor():
    names = list(load_scenario(PAIR).agents)
    low = f"reference={{value: [0, 0, -1], pinned: [{names[0]}]}}"
    heights = simulate(load_scenario(PAIR, [low, "duration=40"])).centres[:, 2::3]
    assert heights.min() > 0.15 and heights[-1].max() < 0.3
    assert not design_warnings(load_scenario("multirotors"))
