"""Every row of the fault table in docs/faults.md, with an agent and its guard and no ROS."""

import math
import random
import re

import numpy as np
import pytest
from helpers import ROOT
from machines import Group, Machine

from eso_consensus import load_scenario, make_agent
from eso_consensus.safety.supervisor import TABLE, Event, State

SAFE, STEP = -0.25, 0.005
GROUP = """
graph: {edges: [[a, b]]}
reference: {value: 1.5, pinned: [a]}
defaults: {speed_limit: 0.5, hardware: {position_limits: [-2, 2], resolution: 0.001}}
"""
INTERFACES = {
    "effort": ("input_gain=20", "command_limit=4", f"hardware.safe_command={SAFE}"),
    "velocity": ("hardware.interface=velocity",),
    "position": ("hardware.interface=position",),
}
every_interface = pytest.mark.parametrize("interface", INTERFACES)


class Joint(Machine):
    """Its driver keeps its last command. By effort, the safe command holds its load."""

    def __init__(self, interface):
        self.interface, self.y, self.v = interface, 0.3, 0.0
        self.command = self.y if interface == "position" else SAFE * (interface == "effort")

    def sense(self):
        self.last_read = self.y
        return self.y

    def step(self, time, step, command):
        if command is not None and not self.deaf:
            self.command = np.ravel(command)[0]
        if self.interface == "effort":
            self.v += step * (26 * (self.command - SAFE) - 5 * self.v)
        else:
            wish = self.command if self.interface == "velocity" else (self.command - self.y) / 0.04
            self.v += (wish - self.v) / 3
        self.y += step * self.v


class Cell(Group):
    """One joint with its agent and its guard."""

    def __init__(self, write, interface="effort", *more):
        overrides = [f"defaults.{key}" for key in (*INTERFACES[interface], *more)]
        self.joint, self.interface = Joint(interface), interface
        scenario = load_scenario(write(GROUP), overrides)
        super().__init__(scenario, {"a": self.joint}, armed=False, guarded=True)
        self.agent, self.guard = self.agents["a"], self.guards["a"]
        self.sensor = lambda y: y
        self.joint.reads = lambda time, y: self.sensor(y)

    def run(self, seconds):
        """Return who sent what meanwhile."""
        super().run(seconds)
        return [(sender, np.ravel(command)[0]) for _, sender, command in self.log]

    def moving(self):
        self.agent.arm()
        self.run(1.8)
        assert self.agent.state == "engaged" and 0.4 < self.joint.v < 0.6
        return self

    def expect_stop(self, sender, within=0.15):
        """It stops, and stays. An effort is repeated for ever, and the others fall silent."""
        start, sent = self.joint.y, self.run(1.2)
        late, rest = self.run(0.3), self.joint.y
        if self.interface == "effort":
            assert set(late) == {(sender, SAFE)}
        else:
            assert late == [] and all(who == sender for who, _ in sent[-5:])
            assert abs(rest - start) < within and abs(self.joint.v) < 1e-6


def test_the_table_never_engages_without_settling_nor_clears_a_fault_unasked():
    for event, (following, _) in TABLE.items():
        for before, after in zip(State, following, strict=True):
            if after == State.ENGAGED != before:
                assert (event, before) == (Event.SETTLED, State.WARMING_UP)
            if before in (State.FAULT, State.DISARMED) and after == State.WARMING_UP:
                assert event == Event.ARM
            assert before != State.FAULT or after == State.FAULT or event == Event.ARM
    assert set(TABLE) == set(Event)


def test_the_manual_names_every_kind_of_fault():
    page = (ROOT / "docs" / "faults.md").read_text(encoding="utf-8")
    latching = {
        event.fault_kind for event, (following, _) in TABLE.items() if following[2] == State.FAULT
    }
    assert latching <= set(re.findall(r"`([a-z ]+)`", page))


@every_interface
def test_nothing_drives_before_arming(write, interface):
    commands = {command for _, command in Cell(write, interface).run(2)}
    assert commands == ({SAFE} if interface == "effort" else set())


@every_interface
@pytest.mark.parametrize(
    "kind, sensor",
    [
        ("stale", lambda y: None),
        ("bad readings", lambda y: math.nan),
        ("bad readings", lambda y: math.inf),
        ("bad readings", lambda y: 1e300),
        ("bad readings", lambda y: 0.0),
    ],
    ids=["silent", "NaN", "infinite", "huge", "zero"],
)
def test_a_failed_sensor_latches_until_armed_again(write, interface, kind, sensor):
    cell = Cell(write, interface).moving()
    cell.sensor = sensor
    cell.expect_stop("agent")
    cell.sensor = lambda y: y
    cell.run(0.5)
    assert (cell.agent.state, cell.agent.fault_kind) == ("fault", kind)
    cell.agent.disarm()
    assert cell.agent.fault
    cell.agent.arm()
    cell.run(1)
    assert (cell.agent.state, cell.agent.fault) == ("engaged", "")


@every_interface
def test_a_frozen_sensor_latches(write, interface):
    cell = Cell(write, interface).moving()
    cell.sensor = lambda _, frozen=cell.joint.y: frozen
    cell.expect_stop("agent", within=0.3)
    assert cell.agent.fault_kind == "no response"


@pytest.mark.parametrize(
    "order, timeout, least, most",
    [(1, 0.05, 0.04, 0.07), (1, 3, 0.1, 0.3), (2, 3, 0, 0.005), (2, ".inf", 3, 4)],
)
def test_blocked_timeout_bounds_a_push_at_full_command(write, order, timeout, least, most):
    """Of order 2, the limit on the impulse ends it first."""
    keys = f"order={order}", "speed_limit=.inf", "acceleration_limit=.inf", "anchor_gain=0"
    keys += "hardware.position_limits=null", f"hardware.blocked_timeout={timeout}"
    cell = Cell(write, "effort", *keys)
    cell.joint.deaf = True
    cell.agent.set_reference(1000)
    cell.agent.arm()
    pushed = STEP * cell.run(4).count(("agent", 4))
    assert cell.agent.fault_kind == ("" if timeout == ".inf" else "no response")
    assert least <= pushed <= most


@pytest.mark.parametrize("speed", [30, -40])
def test_leaving_the_position_limits_latches_until_it_is_moved_back(write, speed):
    cell = Cell(write).moving()
    cell.joint.v = speed
    cell.expect_stop("agent")
    cell.agent.arm()
    assert {command for _, command in cell.run(1)} == {SAFE}
    assert cell.agent.fault_kind == "position limit" and abs(cell.joint.y) > 2
    cell.joint.y = cell.joint.v = 0
    cell.run(0.1)
    cell.moving()


@every_interface
def test_disarming_stops_it(write, interface):
    cell = Cell(write, interface).moving()
    cell.agent.disarm()
    cell.expect_stop("agent")
    assert cell.agent.state == "disarmed"


@every_interface
def test_an_agent_that_exits_stops_it_and_so_does_its_guard(write, interface):
    """A signal, an exception and a lost launcher all end in the nodes' `close`, which does this."""
    cell = Cell(write, interface).moving()
    cell.agent.disarm()
    stop = {"effort": SAFE, "velocity": 0, "position": cell.joint.last_read}[interface]
    assert cell.agent.command() == pytest.approx(stop)
    assert cell.guard.stop(cell.time) == pytest.approx([stop])


@every_interface
def test_the_guard_stops_the_machine_of_a_dead_agent(write, interface):
    cell = Cell(write, interface).moving()
    cell.dead = {"a"}
    cell.expect_stop("guard")


@pytest.mark.parametrize("timeout", [0.05, 0.18, 0.5])
def test_the_guard_acts_after_its_timeout_and_the_agent_latches_if_it_resumes(write, timeout):
    cell = Cell(write, "effort", f"hardware.guard_timeout={timeout}", "hardware.stale_timeout=1")
    cell.moving().dead = {"a"}
    assert cell.run(timeout - 0.005) == [] and cell.run(0.03) == [("guard", SAFE)]
    cell.dead = set()
    assert {command for _, command in cell.run(1)} == {SAFE}
    assert cell.agent.fault_kind == "stall"


@pytest.mark.parametrize("interface", ["velocity", "position"])
def test_the_death_of_an_idle_agent_does_not_disturb_whoever_has_the_arm(write, interface):
    cell = Cell(write, interface).moving()
    cell.agent.disarm()
    cell.run(0.3)
    cell.dead = {"a"}
    assert cell.run(1) == []


@pytest.mark.parametrize("sensor", [lambda y: None, lambda y: 0.0, lambda y: math.nan])
def test_a_guard_with_no_good_reading_sends_no_position(write, sensor):
    cell = Cell(write, "position").moving()
    cell.dead, cell.sensor = {"a"}, sensor
    assert cell.run(1) == []


@every_interface
@pytest.mark.parametrize("what", ["guards_run", "drivers_listen"])
def test_it_drives_only_while_a_guard_reaches_the_driver(write, interface, what):
    cell = Cell(write, interface)
    setattr(cell, what, False)
    cell.agent.arm()
    assert {command for _, command in cell.run(2)} <= {SAFE} and cell.agent.state == "warming up"
    setattr(cell, what, True)
    setattr(cell.moving(), what, False)
    cell.run(1.02)
    assert cell.agent.fault_kind == "no guard"
    cell.expect_stop("agent") if interface == "effort" else cell.run(1)
    assert abs(cell.joint.v) < 0.01


def test_a_guard_acknowledges_only_once_samples_have_flowed_for_a_while(write):
    cell = Cell(write)
    cell.sensor = lambda y: None
    cell.run(1)
    cell.sensor = lambda y: y
    cell.run(0.25)
    assert not cell.agent.guarded(cell.time)
    cell.run(0.1)
    assert cell.agent.guarded(cell.time)


def test_a_silent_neighbour_stops_nobody(write):
    assert Cell(write).moving().agent.links() == {"b": "silent"}


def test_a_users_own_loop_can_trip_it(write):
    cell = Cell(write).moving()
    cell.agent.trip("the door opened")
    cell.agent.trip("a later cause")
    cell.expect_stop("agent")
    assert (cell.agent.fault_kind, cell.agent.fault) == ("trip", "the door opened")


def test_a_command_that_diverges_is_never_sent():
    agent = make_agent(load_scenario("five_pendulums", ["timing=real_time"]), "p1")
    for _ in range(100):
        agent.measure(0.0)
    agent.loop.protocol.observer.estimates[:] = math.nan
    assert (agent.command(), agent.fault_kind) == (0, "diverged")


def test_the_agent_of_a_simulated_plant_warms_up_again_after_a_silence():
    agent = make_agent(load_scenario("five_pendulums", ["timing=real_time"]), "p1")
    for sample in range(100):
        agent.measure(0.0, now=sample * STEP)
    assert agent.state == "engaged"
    agent.watch(1.1)
    assert agent.state == "warming up"


def test_the_first_position_after_arming_is_where_someone_has_moved_the_arm(write):
    cell = Cell(write, "position").moving()
    cell.agent.disarm()
    cell.run(0.5)
    for _ in range(100):
        cell.joint.command -= 0.01
        assert cell.run(STEP) == []
    cell.agent.arm()
    assert cell.run(STEP) == [("agent", pytest.approx(cell.joint.last_read, abs=0.003))]
    start = cell.joint.y
    assert max(abs(command - start) for _, command in cell.run(0.1)) < 0.06


@pytest.mark.parametrize("interface", ["velocity", "position"])
@pytest.mark.parametrize("deaf", [0.5, 0.7, 0.9, 3])
def test_a_servo_that_wakes_late_does_not_leap(write, interface, deaf):
    cell = Cell(write, interface)
    cell.joint.deaf = True
    cell.agent.arm()
    cell.run(deaf)
    cell.joint.deaf = False
    commands = [command for _, command in cell.run(STEP)]
    assert all(abs(c - (0.3 if interface == "position" else 0)) < 0.6 for c in commands)
    assert interface == "velocity" or all(c - 0.3 < 0.16 for c in commands)
    assert deaf < 3 or (cell.agent.fault_kind, commands) == ("no response", [])


def targets(sent):
    return np.array([command for _, command in sent])


@pytest.mark.parametrize("wrong", [-3.0, 655.35])
def test_a_failed_sensor_that_wraps_moves_neither_the_stop_nor_the_turn(write, wrong):
    cell, rng = Cell(write, "position", "hardware.wrap=6.283").moving(), random.Random(0)
    pose, cell.sensor = cell.joint.y, lambda y: wrong
    assert np.abs(targets(cell.run(1)) - pose).max() < 0.15
    cell.sensor = lambda y: rng.uniform(-3.14, 3.14)
    cell.run(5)
    cell.sensor = lambda y: y
    cell.run(0.5)
    assert cell.agent.estimates[0] == pytest.approx(cell.joint.y, abs=0.01)


def test_an_agent_that_resumes_sends_no_old_position(write):
    cell = Cell(write, "position").moving()
    cell.dead = {"a"}
    cell.run(1)
    cell.joint.y = cell.joint.command = -1.5
    cell.dead = set()
    assert cell.run(1) == [] and cell.agent.fault_kind == "stall"


@pytest.mark.parametrize("slope", [0, 30, -30], ids=["frozen", "running up", "running down"])
def test_no_false_reading_moves_a_target_faster_than_the_limit(write, slope):
    cell = Cell(write, "position", "command_limit=50", "hardware.position_limits=null").moving()
    pose, start = cell.joint.y, cell.time
    cell.sensor = lambda y: pose + slope * (cell.time - start)
    sent = targets(cell.run(2))
    assert np.abs(np.diff(sent)).max() < 0.6 * STEP * 2 and np.abs(sent - pose).max() < 0.3
    assert cell.agent.fault
