"""Robots that show and answer on the graph as those of ros2_control 4.46 do on mock hardware."""

import math
import time
import uuid

import numpy as np
import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from descriptions import SIX_JOINTS, description
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import TwistStamped
from lifecycle_msgs.msg import State, TransitionEvent
from live import until
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, String
from trajectory_msgs.msg import JointTrajectory

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STEP = 0.04


class Controller:
    """A node that answers for its parameters, and subscribes whether or not it is active.

    Its manager reports its state once a second, and does not name the namespace.
    """

    def __init__(self, probe, namespace, active):
        self.probe, self.namespace, self.active = probe, namespace, active
        self.received, self.node, self.time = [], None, time.monotonic()
        self.manager = probe.add_node("controller_manager", namespace)
        self._reports = self.manager.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self._reported_at = 0.0

    def load(self, name, parameters, kind, topic, answers=True):
        self.node = rclpy.create_node(
            name, namespace=self.namespace, context=self.probe.node.context
        )
        self.node.declare_parameters("", list(parameters.items()))
        self._events = self.node.create_publisher(TransitionEvent, "~/transition_event", 10)
        self.node.create_subscription(kind, topic, self._on_command, qos_profile_sensor_data)
        self.name = name
        if answers:
            self.answer()

    def answer(self):
        self.probe.executor.add_node(self.node)

    def switch(self, active):
        self.active = active
        state = State(id=3, label="active") if active else State(id=2, label="inactive")
        self._events.publish(TransitionEvent(goal_state=state))

    def _on_command(self, message):
        self.received.append(message)
        if self.active:
            self.obey(message)

    def step(self):
        time.sleep(STEP)
        now = time.monotonic()
        self.advance(now - self.time, self.manager.get_clock().now().to_msg())
        self.time = now
        if now - self._reported_at > 1:
            self._reported_at = now
            state = KeyValue(
                key=f"{self.name}.state", value="active" if self.active else "inactive"
            )
            title = "controller_manager: Controllers Activity"
            status = DiagnosticStatus(level=DiagnosticStatus.ERROR, name=title, values=[state])
            self._reports.publish(DiagnosticArray(status=[status]))

    def wait(self, seconds):
        end = self.time + seconds
        until(lambda: self.time > end, "the driver's time")


class Arm(Controller):
    """Its `joint_states` is in alphabetical order, and it holds its last command for ever."""

    def __init__(self, probe, namespace, interface, start, active=True, answers=True):
        super().__init__(probe, namespace, active)
        self.start = self.pose = np.array(start, float)
        self.speed, self.interface = np.zeros(6), interface
        self._states = self.manager.create_publisher(JointState, "joint_states", LATCHED)
        latch = self.manager.create_publisher(String, "robot_description", LATCHED)
        latch.publish(String(data=description()))
        if interface == "trajectory":
            own = {"joints": SIX_JOINTS, "command_interfaces": ["position"]}
            own["allow_partial_joints_goal"] = False
            self.load("joint_trajectory_controller", own, JointTrajectory, "~/joint_trajectory")
            topic = "~/follow_joint_trajectory/_action/status"
            self.goals = self.node.create_publisher(GoalStatusArray, topic, LATCHED)
        else:
            self.load_forward(f"forward_{interface}_controller", SIX_JOINTS, answers)
        probe.repeat(self.step)

    def load_forward(self, name, joints, answers=True):
        self.joints, own = joints, {"joints": joints, "interface_name": self.interface}
        self.load(name, own, Float64MultiArray, "~/commands", answers)

    def obey(self, message):
        if self.interface == "trajectory":
            values = dict(zip(message.joint_names, message.points[-1].positions, strict=True))
        elif len(message.data) == 6:
            values = dict(zip(self.joints, message.data, strict=True))
        else:
            return self.switch(False)
        if values.keys() == set(SIX_JOINTS):
            command = np.array([values[joint] for joint in SIX_JOINTS])
            setattr(self, "speed" if self.interface == "velocity" else "pose", command)

    def advance(self, step, stamp):
        self.pose = self.pose + self.speed * step
        names, positions = zip(
            *sorted(zip(SIX_JOINTS, self.pose.tolist(), strict=True)), strict=True
        )
        message = JointState(name=names, position=positions)
        message.header.stamp = stamp
        self._states.publish(message)

    def accept_goal(self):
        goal = GoalStatus(status=GoalStatus.STATUS_EXECUTING)
        goal.goal_info.goal_id.uuid = list(uuid.uuid4().bytes)
        self.goals.publish(GoalStatusArray(status_list=[goal]))


class Base(Controller):
    """A `diff_drive_controller`, whose topics lie under its own name."""

    def __init__(self, probe, namespace):
        super().__init__(probe, namespace, active=True)
        self.place, self.yaw, self.twist = 0j, 0.0, TwistStamped().twist
        own = {"wheel_separation": 0.3, "linear.x.max_velocity": 0.12}
        own |= {"linear.x.has_velocity_limits": True, "angular.z.max_velocity": math.nan}
        self.load("diff_drive_controller", own, TwistStamped, "~/cmd_vel")
        self._odometry = self.node.create_publisher(Odometry, "~/odom", LATCHED)
        probe.repeat(self.step)

    def obey(self, message):
        self.twist = message.twist

    def advance(self, step, stamp):
        self.yaw += self.twist.angular.z * step
        self.place += self.twist.linear.x * step * np.exp(1j * self.yaw)
        message = Odometry()
        message.header.stamp, pose = stamp, message.pose.pose
        pose.position.x, pose.position.y = self.place.real, self.place.imag
        pose.orientation.z, pose.orientation.w = math.sin(self.yaw / 2), math.cos(self.yaw / 2)
        self._odometry.publish(message)
