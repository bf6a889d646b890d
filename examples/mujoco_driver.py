#!/usr/bin/env python3
"""A ROS 2 driver for torque-driven pendulums in MuJoCo. It knows nothing of eso_consensus.

Like a real one, it publishes all joints on one best-effort topic from 12-bit encoders that
wrap at ±π, and holds each joint's last effort for ever.

    pip install mujoco
    python examples/mujoco_driver.py       # the five joints of mujoco_five.yaml
    python examples/mujoco_driver.py elbow:/elbow/cmd_force:Float64 wrist:/efforts:JointState
"""

import argparse
import contextlib
import math
import time
from typing import Any

import mujoco
import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Float64MultiArray

RATE = 200
SUBSTEPS = 5
COUNT = 2 * math.pi / 4096
LENGTH = 0.25
ROTOR = 0.005  # m, and kg·m²
GAINS = (13.2, 30.8, 22.0, 17.0, 27.0)  # rad/s² per N·m: 22, give or take 40%
STARTS = (1.2, -0.9, 0.4, -1.5, 2.0)
TYPES = {kind.__name__: kind for kind in (Float64MultiArray, Float64, JointState)}


def build_model(count: int) -> Any:
    bodies = motors = ""
    for i in range(count):
        mass = (1 / GAINS[i % 5] - ROTOR) / LENGTH**2
        bodies += f"""
            <body pos="0 {i} 1">
              <joint name="j{i}" axis="0 1 0" armature="{ROTOR}"
                     damping="{0.02 + 0.005 * (i % 5)}" frictionloss="{0.03 + 0.01 * (i % 3)}"/>
              <geom size="0.02" pos="0 0 {-LENGTH}" mass="{mass}"/>
            </body>"""
        motors += f'<motor joint="j{i}" ctrllimited="true" ctrlrange="-5 5"/>'
    return mujoco.MjModel.from_xml_string(
        f'<mujoco><option timestep="{1 / RATE / SUBSTEPS}"/>'
        f"<worldbody>{bodies}</worldbody><actuator>{motors}</actuator></mujoco>"
    )


class Driver(Node):
    def __init__(self, joints: list[list[str]]) -> None:
        super().__init__("mujoco_driver", start_parameter_services=False)
        self._names = [name for name, _, _ in joints]
        self._model = build_model(len(joints))
        self._data = mujoco.MjData(self._model)
        self._data.qpos[:] = [STARTS[i % 5] for i in range(len(joints))]
        self._states = self.create_publisher(JointState, "/joint_states", qos_profile_sensor_data)
        self._inboxes = [
            self.create_subscription(TYPES[kind], topic, lambda _: None, 10)
            for _, topic, kind in joints
        ]
        self._epoch = self.get_clock().now().nanoseconds

    def _on_command(self, i: int, message: Any) -> None:
        if isinstance(message, JointState):
            efforts = dict(zip(message.name, message.effort, strict=False))
            self._data.ctrl[i] = efforts.get(self._names[i], self._data.ctrl[i])
        else:
            self._data.ctrl[i] = message.data if isinstance(message, Float64) else message.data[0]

    def step(self) -> None:
        # Taken directly: an executor would spend half a core on 1000 commands a second.
        for i, inbox in enumerate(self._inboxes):
            while taken := inbox.handle.take_message(inbox.msg_type, False):
                self._on_command(i, taken[0])
        mujoco.mj_step(self._model, self._data, SUBSTEPS)
        angles = [math.remainder(round(q / COUNT) * COUNT, 2 * math.pi) for q in self._data.qpos]
        message = JointState(name=self._names, position=angles, effort=self._data.ctrl.tolist())
        stamp = message.header.stamp
        stamp.sec, stamp.nanosec = divmod(self._epoch + round(self._data.time * 1e9), 10**9)
        self._states.publish(message)


def joint(text: str) -> list[str]:
    parts = [*text.split(":"), "Float64MultiArray"][:3]
    if len(parts) < 3 or parts[2] not in TYPES:
        raise argparse.ArgumentTypeError(f"write NAME:TOPIC[:TYPE], with a type of {list(TYPES)}")
    return parts


def main() -> None:
    parser = argparse.ArgumentParser(description=str(__doc__).splitlines()[0])
    five = [joint(f"p{i}:/p{i}/command") for i in range(1, 6)]
    parser.add_argument("joints", nargs="*", type=joint, default=five, metavar="NAME:TOPIC[:TYPE]")
    joints = parser.parse_args().joints
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    driver = Driver(joints)
    due = time.monotonic()
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            driver.step()
            due = max(due + 1 / RATE, time.monotonic() + 0.5 / RATE)
            time.sleep(max(0.0, due - time.monotonic()))
    rclpy.shutdown()


if __name__ == "__main__":
    main()
