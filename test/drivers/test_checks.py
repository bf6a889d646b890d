"""The checks of a driver against the file, on what a node would have seen."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from descriptions import SIX_JOINTS, description

from eso_consensus import load_scenario
from eso_consensus.cli.status import findings, table
from eso_consensus.drivers.activity import ActivityLog
from eso_consensus.drivers.checks import LastingChecks, Survey, run_checks
from eso_consensus.drivers.inspection import Activity, Check, Outcome, Subscriber
from eso_consensus.drivers.kinds import inspection_of
from eso_consensus.report.distances import distances_to_go
from eso_consensus.report.status import Status, refusals

PASSED, UNCHECKED, WARNING, WAITING, FAILED, MISMATCH = Outcome
ARM = f"""
channels: [c1, c2, c3, c4, c5, c6]
graph: {{edges: [[a, b]]}}
defaults:
  rate: 100
  speed_limit: 0.5
  command_limit: 0.5
  hardware: {{joints: [{", ".join(SIX_JOINTS)}], wrap: 0}}
"""
BASE = """
channels: [x, y]
graph: {edges: [[a, b]]}
defaults:
  rate: 100
  speed_limit: 0.2
  hardware: {interface: differential, command_type: TwistStamped}
"""
ARRAY, TRAJECTORY = "std_msgs/Float64MultiArray", "trajectory_msgs/JointTrajectory"
ACTIVE = Activity(frozenset(["active"]), ("/a/ctl",))
FORWARD = {"joints": SIX_JOINTS, "interface_name": "position", "use_sim_time": False}
BY_POSITION = "defaults.hardware.interface=position"
BY_TRAJECTORY = BY_POSITION, "defaults.hardware.command_type=JointTrajectory"
THREE = "channels=[p, q, r]", "defaults.hardware.joints=[pan, lift, elbow]"
SORTED = f"defaults.hardware.joints=[{', '.join(sorted(SIX_JOINTS))}]"


def seen(parameters=FORWARD, kind=ARRAY, activity=ACTIVE, **changes):
    """A driver that is up, and whose types are the file's."""
    controller = Subscriber("/a/ctl", "/a/ctl/commands", kind, parameters, activity)
    survey = Survey(controller.topic, kind, "/a/states", "p/State", [controller], matched=True)
    return replace(survey, **{"state_types": ["p/State"], "rate": 100.0} | changes)


@pytest.fixture
def check(write):
    def check(survey, *sets, text=ARM):
        return run_checks(survey, inspection_of(load_scenario(write(text), sets), "a"))

    return check


@pytest.mark.parametrize(
    "survey, sets",
    [
        (seen(description=description()), [BY_POSITION]),
        (seen(FORWARD | {"interface_name": "acceleration"}, description=description()), []),
        (
            seen({"joints": SIX_JOINTS}, TRAJECTORY, description=description()),
            [*BY_TRAJECTORY, SORTED],
        ),
        (
            seen(
                FORWARD | {"allow_partial_joints_goal": True}, TRAJECTORY, description=description()
            ),
            [*BY_TRAJECTORY, *THREE],
        ),
    ],
)
def test_a_file_that_is_right_passes_every_check(check, survey, sets):
    assert {found.outcome for found in check(survey, *sets)} == {PASSED}


@pytest.mark.parametrize(
    "survey, sets, outcome, words",
    [
        (
            seen(),
            [],
            MISMATCH,
            "takes position commands, not effort. Write hardware.interface: pos",
        ),
        (seen(), ["defaults.hardware.interface=velocity"], MISMATCH, "position commands, not vel"),
        (seen(), [BY_POSITION, SORTED], MISMATCH, "order. Write hardware.joints: [pan, lift, elb"),
        (seen(), [BY_POSITION, *THREE], MISMATCH, "wrist_3], not [pan, lift, elbow]. Write"),
        (seen(kind=TRAJECTORY), [*BY_TRAJECTORY, *THREE], MISMATCH, "give channels 6 names"),
        (
            seen({}),
            ["defaults.hardware.command_topic=velocity_controller/commands"],
            MISMATCH,
            "Write hardware.interface: velocity.",
        ),
        (
            seen(kind=TRAJECTORY, command_type=ARRAY),
            [BY_POSITION],
            MISMATCH,
            "takes JointTrajectory, not Float64MultiArray. Write hardware.command_type: JointTraj",
        ),
        (seen(state_types=["p/Other"]), [BY_POSITION], MISMATCH, "carries Other, not State"),
        (seen(None), [BY_POSITION], WAITING, "/a/ctl subscribes to /a/ctl/commands, and has not"),
        (seen(subscribers=[]), [BY_POSITION], WAITING, "no driver subscribes"),
        (
            seen(subscribers=[], other_command_topics={"/a/x/commands": ARRAY}, namespace="/a"),
            [BY_POSITION],
            FAILED,
            "Write hardware.command_topic: x/commands.",
        ),
        (
            seen(
                state_types=[], other_state_topics={"/ab/joint_states": "p/State"}, namespace="/a"
            ),
            [BY_POSITION],
            FAILED,
            "Write hardware.state_topic: /ab/joint_states.",
        ),
        (seen(rate=0, unreadable=True), [BY_POSITION], FAILED, "Check hardware.joints"),
        (
            seen(activity=Activity(frozenset(["inactive"]))),
            [BY_POSITION],
            FAILED,
            "ctl is inactive",
        ),
        (seen(activity=Activity(pending=True)), [BY_POSITION], WAITING, "whether ctl is active"),
        (seen(busy=True), [BY_POSITION], FAILED, "carrying out a goal"),
        (seen(other_publishers=["/servo"]), [BY_POSITION], WARNING, "/servo also publishes"),
        (seen(rate=30.2), [BY_POSITION], WARNING, "write rate: 30."),
        (seen(sim_time=True), [BY_POSITION], FAILED, "no time comes on /clock"),
        (seen({}, clock_runs=True), [BY_POSITION], WARNING, "Write use_sim_time: true."),
        (
            seen(description=description()),
            [BY_POSITION, "defaults.speed_limit=2.5"],
            WARNING,
            "limits pan to a speed of 2, not 2.5. Write speed_limit: 2.",
        ),
        (
            seen(description=description()),
            [BY_POSITION, "defaults.hardware.position_limits=[-1, 4]"],
            WARNING,
            "limits pan to [-3, 3], not [-1, 4]",
        ),
    ],
)
def test_each_slip_is_named_with_its_mend(check, survey, sets, outcome, words):
    gravest = check(survey, *sets)[0]
    assert gravest.outcome is outcome and words in gravest.message


@pytest.mark.parametrize("text", ["", "<robot", description().replace('"-3"', '"low"')])
def test_a_driver_that_tells_nothing_is_not_held_up(check, text):
    survey = seen({"use_sim_time": False}, activity=Activity(), description=text)
    checks = check(survey, BY_POSITION)
    unchecked = {found.name for found in checks if found.outcome is UNCHECKED}
    assert survey.answered and checks[0].outcome is UNCHECKED
    assert unchecked == {"interface", "joints", "limits", "activity"}


def test_a_recorder_of_another_type_does_not_silence_the_agent(check):
    survey = seen()
    echo = Subscriber("/echo", survey.command_topic, "std_msgs/Float64", None)
    survey = replace(survey, subscribers=[*survey.subscribers, echo])
    assert survey.answered and check(survey, BY_POSITION)[0].outcome is WARNING


def test_a_base_is_compared_with_its_controller(write):
    def gravest(parameters, *sets):
        inspection = inspection_of(load_scenario(write(BASE), sets), "a")
        controller = seen({"wheel_separation": 0.3} | parameters).subscribers[0]
        found = [c for c in inspection.compare(controller, "") if c.outcome is not PASSED]
        return found[0] if found else None

    slow = {"linear.x.max_velocity": 0.1}
    assert not gravest({"linear.x.max_velocity": math.nan, "angular.z.max_velocity": 5.0})
    assert not gravest(slow | {"linear.x.has_velocity_limits": False})
    assert gravest(slow).message.endswith("max_velocity 0.1, not 0.2. Write speed_limit: 0.1.")
    assert gravest({}, "defaults.hardware.interface=holonomic").outcome is MISMATCH


def test_only_findings_that_last_are_told():
    lasting, waiting = LastingChecks(), [Check("guard", WAITING)]
    told = [lasting.update(checks, now) for now, checks in enumerate([waiting] * 9 + [[], waiting])]
    assert not any(told) and lasting.update(waiting, 20) == waiting


def reports(*pairs):
    log = ActivityLog(0.0)
    for manager, states in pairs:
        log.hear(f"{manager}: Controllers Activity", states.items(), 2.0)
    return log


def test_a_managers_report_counts_only_where_it_can_come_from():
    nodes = {"/a/ctl", "/b/ctl", "/b/gripper"}
    active = {"ctl.state": "active", "ctl.execution_time": "Avg: 5"}
    both = {"ctl.state": "inactive", "gripper.state": "active"}
    log = reports(("controller_manager", active), ("controller_manager", both))
    assert log.activity("/a/ctl", nodes, 1.0).pending
    assert log.activity("/a/ctl", nodes, 3.0).states == {"active"}
    assert log.activity("/b/ctl", nodes, 3.0).states == {"active", "inactive"}
    assert not log.activity("/a/ctl", nodes, 9.0).states
    named = reports(
        ("/a/controller_manager", active), ("/b/controller_manager", {"ctl": "inactive"})
    )
    assert named.activity("/b/ctl", nodes, 2.0) == Activity(frozenset(["inactive"]), ("/b/ctl",))


def over_the_wire(status):
    values = [SimpleNamespace(key=key, value=value) for key, value in status.pairs()]
    return Status.read(SimpleNamespace(values=values, level=b"\x00"))


def test_an_inactive_namesake_refuses_arming_only_if_it_must_be_among_the_armed(check):
    doubt = Activity(frozenset(["active", "inactive"]), ("/a/ctl", "/b/ctl"))
    status = over_the_wire(Status("disarmed", checks=check(seen(activity=doubt), BY_POSITION)))
    assert not refusals({"a": status})
    (found,) = refusals({"a": status, "b": status})["b"]
    assert "one of /a/ctl, /b/ctl is inactive" in found.message


GROUP = "graph: {edges: [[a, b], [b, c]]}\ndefaults: {command_limit: 1, hardware: {}}"


@pytest.mark.parametrize(
    "sets, expected",
    [
        ([], [2, 1, 3]),
        (["agents.c={ratio: -1, offset: 1}"], [1, 2, 3]),
        (["graph.directed=true"], [0, 1, 5]),
        (["agents.c.passive=true"], [5, 4, 0]),
        (["reference={value: 2, pinned: [c]}"], [2, 1, 3]),
        (["graph.directed=true", "defaults.hardware.wrap=6"], [0, 1, 1]),
    ],
)
def test_the_distance_to_go_is_to_where_the_group_will_meet(write, sets, expected):
    members = {n: Status("disarmed", output=[y]) for n, y in zip("abc", [0, 1, 5], strict=True)}
    distances = distances_to_go(load_scenario(write(GROUP), sets), members)
    assert list(distances.values()) == pytest.approx(expected)


def test_status_tells_who_is_not_ready_and_what_was_not_checked(write):
    notes = {"loop rate": "99.6", "link b": "in step"}
    heard = {
        "a": Status("engaged", notes=notes, checks=[Check("joints", UNCHECKED)], output=[1.0]),
        "b": Status("disarmed", checks=[Check("guard", WAITING, "Run both.")], output=[math.nan]),
    }
    found = findings(
        load_scenario(write(GROUP)), list("abc"), {n: over_the_wire(s) for n, s in heard.items()}
    )
    lines = [" ".join(line.split()) for line in table(found).splitlines()]
    assert lines[1:4] == ["a engaged 100 Hz 1 of 1 0.000", "b disarmed - - -", "c silent - - -"]
    assert {
        "a: not checked, as its driver does not tell: joints.",
        "b: guard, waiting: Run both.",
        "Not ready: b, c.",
    } < {*lines}
