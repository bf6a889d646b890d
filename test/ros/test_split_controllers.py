"""An arm and its gripper behind two controllers, driven by one agent."""

import numpy as np
from helpers import until
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

SCENARIO = """
channels: [shoulder, grip, elbow]
graph: {edges: [[a, b]]}
protocol: {gain: 2}
defaults:
  rate: 50
  speed_limit: 0.5
  hardware:
    interface: velocity
    command_topic: [arm/commands, hand/commands, arm/commands]
    stale_timeout: 1
    guard_timeout: 1
    enabled_at_start: true
reference: {value: [0.3, 0, -0.3], velocity: [0.1, 0.2, -0.1], pinned: [a]}
"""


def test_each_controller_gets_its_own_joints_and_the_guard_stops_both(lab, write):
    probe = lab.probe()
    arm = probe.record(Float64MultiArray, "/b/arm/commands")
    hand = probe.record(Float64MultiArray, "/b/hand/commands")
    run = lab.run(write(SCENARIO), stand_ins=True)

    def speeds():
        return [*arm[-1].data, *hand[-1].data] if arm and hand else []

    def follows():
        pairs = zip(speeds(), [0.1, -0.1, 0.2], strict=False)
        return speeds() and all(abs(speed - wanted) < 0.02 for speed, wanted in pairs)

    until(follows, "b to follow the reference's speeds", 120)
    assert {len(m.data) for m in arm} == {2} and {len(m.data) for m in hand} == {1}
    run.node("agent", "b").kill()
    until(lambda: speeds() == [0, 0, 0], "the guard's stop on both topics")


def test_the_shipped_follower_has_its_gripper_on_a_controller_of_its_own(lab):
    probe = lab.probe()
    arm = probe.record(Float64MultiArray, "/follower/arm_controller/commands")
    gripper = probe.record(Float64MultiArray, "/follower/gripper_controller/commands")
    leader = probe.record(JointState, "/leader/joint_states")
    follower = probe.record(JointState, "/follower/joint_states")
    topics = ["arm_controller/commands"] * 5 + ["gripper_controller/commands"]
    overrides = [
        f"agents.follower.hardware.command_topic={topics}",
        "agents.follower.hardware.guard_timeout=1",
        "agents.follower.hardware.enabled_at_start=true",
        "defaults.hardware.stale_timeout=1",
        "agents.leader.hardware.stand_in.start=6",
    ]
    lab.cli(
        "run",
        "leader_follower",
        "--stand-ins",
        f"--out={lab.out}",
        *map("--set={}".format, overrides),
    )

    def both_are_at(pose):
        newest = [states[-1].position for states in (leader, follower) if states]
        return len(newest) == 2 and np.allclose(newest, pose, atol=0.02, rtol=0)

    probe.await_state("follower", "engaged")
    until(lambda: both_are_at([1.2, -0.8, 1, 0.5, -1.5, 1.2]), "the follower to reach out", 90)
    until(lambda: both_are_at(0), "the follower to come back")
    assert {len(m.data) for m in arm} == {5} and {len(m.data) for m in gripper} == {1}
    assert probe.status("/follower/agent")["state"] == "engaged"
