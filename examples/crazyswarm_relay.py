"""Takes Crazyflies off, passes their agents' commands to Crazyswarm2, and lands them.

It follows Crazyswarm2's source, and HAS NOT BEEN RUN. See docs/mobile.md. To land:
    ros2 topic pub --once /land std_msgs/msg/Empty
"""

from typing import Any

import rclpy
from crazyflie_interfaces.msg import VelocityWorld
from crazyflie_py import Crazyswarm
from geometry_msgs.msg import Twist
from rclpy.task import Future
from std_msgs.msg import Empty

FLYING_HEIGHT = 1.0  # metres
LANDED_HEIGHT = 0.04
DURATION = 3.0  # seconds for a take-off or a landing


def relay(node: Any, name: str) -> Any:
    """Until this subscription exists, the agent has no driver, and does not engage."""
    publisher = node.create_publisher(VelocityWorld, f"/{name}/cmd_velocity_world", 1)

    def forward(twist: Twist) -> None:
        publisher.publish(VelocityWorld(vel=twist.linear))

    return node.create_subscription(Twist, f"/{name}/cmd_vel", forward, 1)


def main() -> None:
    swarm = Crazyswarm()
    node = swarm.allcfs
    node.takeoff(FLYING_HEIGHT, DURATION)
    swarm.timeHelper.sleep(DURATION)

    relays = [relay(node, name) for name in node.crazyfliesByName]
    told_to_land: Any = Future()
    node.create_subscription(Empty, "/land", lambda _: told_to_land.set_result(True), 1)
    rclpy.spin_until_future_complete(node, told_to_land)

    for subscription in relays:
        node.destroy_subscription(subscription)
    swarm.timeHelper.sleep(0.1)  # a velocity that arrived later would cancel the landing
    for crazyflie in node.crazyflies:
        crazyflie.notifySetpointsStop()
    swarm.timeHelper.sleep(0.1)
    node.land(LANDED_HEIGHT, DURATION)
    swarm.timeHelper.sleep(DURATION)


if __name__ == "__main__":
    main()
