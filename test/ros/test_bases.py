"""Mobile bases, one-way links and moving references over ROS 2."""

import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from helpers import DATA, below, summary, table
from live import until
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

BASE = """
channels: [x, y]
graph: {edges: [[a, b]]}
reference: {value: [5, 0], pinned: [a]}
use_sim_time: true
defaults:
  rate: 20
  speed_limit: 0.2
  hardware: {interface: holonomic, state_type: PoseStamped, command_type: TwistStamped}
"""


@pytest.mark.alone
def test_the_convoy_follows_its_arrows_under_both_twist_types(lab):
    plain = [f"--set=agents.{name}.hardware.command_type=Twist" for name in ("left", "tail")]
    scenario, probe = DATA / "convoy.yaml", lab.probe()
    run = lab.cli("run", scenario, "--stand-ins", f"--out={lab.out}", *plain)
    run.reach(0.5)
    assert lab.cli("enable", scenario).finish() == 0
    names = "lead", "left", "right", "tail"  # each hears all, to keep clear of them
    wanted = {name: {f"/{other}/agent" for other in names if other != name} for name in names}
    until(
        lambda: all(
            probe.listeners(f"/{n}/symbols") == a | {"/monitor"} for n, a in wanted.items()
        ),
        wanted,
    )
    markers = probe.record(MarkerArray, "/markers")
    until(lambda: markers and run.spread() < 0.02, "the wedge")
    run.ctrl_c()
    run.finish()
    kinds = [marker.ns for marker in markers[-1].markers]
    assert (kinds.count("robots"), kinds.count("heard by tail"), kinds.count("heard by lead")) == (
        4,
        2,
        0,
    )
    places = table(lab.out / "outputs.csv")[-1].reshape(4, 2)
    below(
        0.05,
        "distance from the wedge",
        places - places[0] - [[0, 0], [-0.8, 0.8], [-0.8, -0.8], [-1.6, 0]],
    )
    assert (
        places[0, 0] > 0.5
        and summary(lab.out)["least_distance"] > 0.3
        and not summary(lab.out)["faults"]
    )


class Cart:
    """A holonomic base that faces along y, in a simulator whose clock starts at 0."""

    def __init__(self, lab):
        self.probe = probe = lab.probe()
        self._poses = probe.node.create_publisher(PoseStamped, "/a/odom", 10)
        self._clock = probe.node.create_publisher(Clock, "/clock", 10)
        self.commands, self.place, self.silent, self.samples = [], np.zeros(2), False, 0
        probe.repeat(self._step)

    @property
    def velocity(self):
        """It keeps its last command for ever, and is slower than it is told."""
        own = self.commands[-1].twist.linear if self.commands else Twist().linear
        return 0.8 * np.array([-own.y, own.x])

    def _step(self):
        time.sleep(0.05)
        self.place, self.samples, message = (
            self.place + 0.05 * self.velocity,
            self.samples + 1,
            PoseStamped(),
        )
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(
            self.samples * 50_000_000, 10**9
        )
        message.pose.position.x, message.pose.position.y = self.place.tolist()
        message.pose.orientation.z = message.pose.orientation.w = math.sqrt(0.5)
        self._clock.publish(Clock(clock=message.header.stamp))
        if not self.silent:
            self._poses.publish(message)

    def heads(self, way):
        until(lambda: self.velocity @ way > 0.14, f"motion towards {way}")

    def stops(self):
        until(lambda: not self.velocity.any(), "zero velocity", 5)
        assert self.commands[-1].header.stamp.sec < 1000


def test_a_base_stops_whatever_fails_and_keeps_its_goal_across_a_restart(lab, write):
    path, cart = write(BASE), Cart(lab)
    probe, wrong = cart.probe, cart.probe.node.create_subscription(Twist, "/a/cmd_vel", print, 1)
    lab.node("guard", path, "a")
    agent = lab.node("agent", path, "a")
    until(
        lambda: "takes Twist, not TwistStamped" in probe.status("/a/agent")["problem"],
        "the mismatch",
    )
    probe.node.destroy_subscription(wrong)
    wheels = lab.probe()  # apart from the odometry, so a sample does not prove their discovery
    cart.commands = wheels.record(TwistStamped, "/a/cmd_vel")
    until(lambda: "takes Twist" not in probe.status("/a/agent")["check command topic"], "the mend")
    probe.enable("a")
    cart.heads([1, 0])
    cart.silent = True
    cart.stops()
    cart.silent, goal = False, PoseStamped()
    goal.pose.position.y, goals = -9.0, probe.node.create_publisher(PoseStamped, "/goal_pose", 1)
    until(goals.get_subscription_count, "the agent")
    probe.await_state("a", "fault")
    since = cart.samples
    until(lambda: cart.samples > since + 3, "odometry")
    probe.enable("a")
    until(lambda: goals.publish(goal) or cart.velocity[1] < -0.14, "motion towards the goal")
    probe.node.destroy_publisher(goals)
    agent.popen.kill()
    cart.stops()
    lab.node("agent", path, "a")
    probe.await_state("a", "disarmed")
    probe.enable("a")
    cart.heads([0, -1])


def test_a_plant_follows_a_passive_leader_and_stops_when_that_dies(lab, write):
    text = "graph: {edges: [[a, b]]}\nduration: 7\n"
    text += "defaults: {rate: 50, plant: {model: chain, order: 1, initial_state: [0]}}\n"
    text += "agents: {a: {passive: true, plant: {disturbance: {bias: 0.2}}}}"
    run = lab.run(write(text))
    run.reach(3)
    run.node("agent", "a").kill()
    run.finish()
    leader, follower = table(lab.out / "outputs.csv").T
    below(
        0.05,
        "distance while it speaks",
        (leader - follower)[len(leader) * 3 // 10 : len(leader) * 4 // 10],
    )
    assert leader[-1] - follower[-1] > 0.3 and np.ptp(follower[-10:]) < 0.03
