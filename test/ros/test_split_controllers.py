"""An arm and its gripper behind two controllers, driven by one agent."""

from helpers import until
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
