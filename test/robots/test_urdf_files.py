"""URDF files as robots' makers write them, and the gains that they give."""

import sys

import numpy as np
import pytest
from helpers import DATA, needs

from eso_consensus import load_scenario, simulate
from eso_consensus.design.review import design_warnings
from eso_consensus.robots.joints.arm import ROTOR_INERTIA, Arm, ArmMotion
from eso_consensus.robots.joints.inertia import effort_gains
from eso_consensus.robots.joints.urdf import Limits, joint_limits, read_urdf
from eso_consensus.scenario.errors import BadKeyError

FILES = DATA / "urdf"
LIGHT = (FILES / "light_arm.urdf").read_text()
LIGHT_INERTIA = 2e-5 + 0.08 * 0.02**2  # about the joint, by the parallel axis theorem
LIMITS = Limits((-2, 2), 2, 10, False)
XACRO = LIGHT.replace('effort="10"', 'effort="${2 * half}"').replace(
    '<robot name="r">',
    '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">'
    '<xacro:include filename="values.xacro"/>',
)


@pytest.fixture
def read(write):
    return lambda text, encoding="utf-8": read_urdf(str(write(text, "arm.urdf", encoding)))


def before_end(more):
    return LIGHT.replace("</robot>", more + "</robot>")


def fixed(parent, child):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="to_{child}" type="fixed">{ends}</joint>'


def two_links(upper, lower):
    """A planar arm with links of 0.6 m, and a point mass at the end of each."""
    parts = ['<link name="l0"/>']
    for i, mass in enumerate([upper, lower], 1):
        parts.append(f"""
          <link name="l{i}"><inertial><origin xyz="0.6 0 0"/><mass value="{mass}"/>
            <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial></link>
          <joint name="j{i}" type="continuous"><parent link="l{i - 1}"/><child link="l{i}"/>
            <origin xyz="{0.6 * (i - 1)} 0 0"/><axis xyz="0 0 1"/>
            <limit effort="150" velocity="2"/></joint>""")
    return f'<robot name="r">{"".join(parts)}</robot>'


def pair_by_effort(write, path, channels, more):
    return load_scenario(
        write(f"""
        channels: {channels}
        graph: {{edges: [[a, b]]}}
        defaults: {{rate: 500, speed_limit: 0.5, hardware: {{urdf: {path}}}}}
        """),
        more,
    )


@pytest.mark.parametrize(
    "text",
    [
        (FILES / "leftover_dollar.urdf").read_text(),
        LIGHT.replace("<inertial>", "<visual><xacro:grey/></visual><inertial>"),
        LIGHT.replace("<limit", '<safety_controller soft_lower_limit="${low}"/><limit'),
        LIGHT.replace('<robot name="r">', "<robot>"),
        before_end('<gazebo><sensor:camera name="rgb"/></gazebo>'),
        before_end(fixed("world", "base")),
    ],
    ids=["dollar", "macro", "safety", "nameless", "prefix", "world"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_flaws_in_parts_that_are_not_used_do_not_matter(read, text, encoding):
    robot = read('<?xml version="1.0" encoding="utf-8"?>\r\n' + text, encoding)
    assert joint_limits(robot, "j") == LIMITS
    assert effort_gains(robot, ("j",)) == pytest.approx([1 / (LIGHT_INERTIA + ROTOR_INERTIA)])


def test_a_continuous_joint_has_no_range_and_an_omitted_limit_is_none(read):
    robot = read(LIGHT.replace("revolute", "continuous").replace('effort="10"', ""))
    assert joint_limits(robot, "j") == Limits((-np.inf, np.inf), 2, np.inf, True)


@pytest.mark.parametrize(
    "text, words",
    [
        (LIGHT.replace("<axis xyz", "<axis xzy"), "the axis of j has no direction"),
        (LIGHT.replace('<link name="base"/>', ""), "joint j names the link 'base'"),
        (LIGHT.replace('<parent link="base"/>', ""), "joint j needs one parent"),
        (LIGHT.replace('value="0.08"', 'value="-900"'), "no positive inertia"),
        (LIGHT.replace("inertial>", "visual>"), "no inertia for what these joints move"),
        (LIGHT.replace('"revolute"', '"fixed"'), "none of its joints moves"),
        (before_end('<link name="l"/>'), "several links are called l"),
        (before_end('<link name="tool"/>'), "no joints connect the links base, tool"),
        (before_end(fixed("l", "base")), "a loop among the links base, l"),
        (before_end(fixed("base", "l")), "l is the child of two joints"),
        (before_end(fixed("l", "x") * 19_999), "20,000 joints, and the limit is 1,000"),
        ('<robot name="r"/>', "no links"),
        ("<mujoco/>", "begins with <mujoco>"),
        (LIGHT[:100], "its XML is broken: .* line 2"),
    ],
    ids=range(14),
)
def test_each_refusal_names_its_true_cause(read, text, words):
    with pytest.raises(BadKeyError, match=words):
        effort_gains(read(text), ("j",))


@needs("xacro")
def test_xacro_is_expanded_with_the_files_that_it_includes(read, write):
    with pytest.raises(BadKeyError, match="xacro fails on it: .*values.xacro"):
        read(XACRO)
    half = '<xacro:property name="half" value="5"/>'
    write(f'<robot xmlns:xacro="http://www.ros.org/wiki/xacro">{half}</robot>', "values.xacro")
    assert joint_limits(read(XACRO), "j") == LIMITS


def test_without_xacro_the_error_says_how_to_get_it(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "xacro", None)
    with pytest.raises(BadKeyError, match="xacro file .* pip install xacro"):
        read(XACRO)


def test_a_light_arms_derived_inertia_is_nearly_all_the_rotors(read):
    robot = read(LIGHT)
    assert effort_gains(robot, ("j",)) == pytest.approx([1 / (0.1 + LIGHT_INERTIA)])
    assert effort_gains(robot, ("j",), (0.002,)) == pytest.approx([1 / (0.002 + LIGHT_INERTIA)])


def test_check_warns_when_the_assumed_rotor_decides_the_gain(write):
    keys = f"joint: j, urdf: {FILES / 'light_arm.urdf'}, resolution: 0.001"
    path = write(f"graph: {{edges: [[a, b]]}}\ndefaults: {{hardware: {{{keys}}}}}")
    (warning,) = design_warnings(load_scenario(path))
    assert "inertia of j is an assumed rotor's" in warning
    told = load_scenario(path, ["defaults.hardware.rotor_inertia=0.002"])
    assert told.agents["a"].input_gain == pytest.approx(1 / (0.002 + LIGHT_INERTIA), rel=0.002)
    assert told.agents["a"].hardware.stand_in.parameters["rotor_inertia"] < 0.002
    assert not design_warnings(told)


def test_the_gains_cover_the_coupling_in_every_pose(read):
    """Against the textbook's mass matrix of a planar arm with two links."""
    cosine = np.cos(np.linspace(0, np.pi, 181))
    m11 = 0.6**2 * (1 + 2 * 5 + 2 * 5 * cosine) + ROTOR_INERTIA
    m12 = 0.6**2 * 5 * (1 + cosine)
    m22 = 0.6**2 * 5 + ROTOR_INERTIA
    greatest = (np.array([np.full_like(m11, m22), m11]) / (m11 * m22 - m12**2)).max(axis=1)
    excess = greatest / effort_gains(read(two_links(1, 5)), ("j1", "j2"))
    assert greatest[1] > 5 / m22
    assert np.all((excess >= 1) & (excess < 1.41))


@needs("mujoco")
def test_arms_that_start_stretched_out_agree(write):
    """There the elbow's true gain is nearly five times 1/M_ii, with which they oscillate."""
    path = write(two_links(4, 4), "arm.urdf")
    more = ["reference={value: [0.2, 0.3], pinned: [a]}", "duration=8"]
    more += ["defaults.hardware.delay=0.004", "defaults.hardware.stand_in.initial_state=[0, 0]"]
    result = simulate(pair_by_effort(write, path, "[j1, j2]", more))
    assert result.converged, result.verdict()


@needs("mujoco")
def test_a_turret_that_is_far_heavier_when_stretched_out_settles(write):
    """Its gain is that of the upright arm. With a firm anchor it would swing, as a UR10's does."""
    elbow = '<origin xyz="0.6 0 0"/><axis xyz="0 0 1"/>'
    path = write(two_links(0, 6).replace(elbow, '<axis xyz="0 1 0"/>'), "arm.urdf")
    more = ["reference={value: [0.5, 0], pinned: [a]}", "protocol.gain=3", "duration=15"]
    more += ["defaults.hardware.delay=0.004", "defaults.hardware.stand_in.initial_state=[0, 0]"]
    result = simulate(pair_by_effort(write, path, "[j1, j2]", more))
    assert result.converged, result.verdict()


@needs("mujoco")
def test_arms_with_a_zero_moment_in_a_fixed_link_agree(write):
    result = simulate(pair_by_effort(write, FILES / "flat_inertia.urdf", "[j]", ["duration=6"]))
    assert result.spreads[0] > 0.1 and result.converged, result.verdict()


@needs("mujoco")
def test_a_stand_in_has_rotors_of_its_own(write):
    def accelerations(arm):
        size = len(arm.joints)
        motion = ArmMotion([arm], lambda time: 0, np.zeros((2, size)), 0.001)
        motion.advance(np.ones(size), 0)
        return motion.state[1] / 0.001

    assert accelerations(Arm(str(FILES / "light_arm.urdf"), ("j",))) > 1.2 / ROTOR_INERTIA
    massless = Arm(str(write(two_links(0, 0), "arm.urdf")), ("j2", "j1"), rotor_inertia=(0.5, 2))
    assert accelerations(massless) == pytest.approx([2, 0.5])
