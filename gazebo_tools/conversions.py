"""Turns Gazebo's messages into ROS 2's and back, for the fields that the agents use."""

from array import array
from collections.abc import Callable
from typing import Any

Conversion = Callable[[Any, Any], None]  # it fills the second message from the first


def _time(gz: Any, ros: Any) -> None:
    ros.sec = gz.sec
    ros.nanosec = gz.nsec


def _vector(source: Any, target: Any) -> None:
    target.x = source.x
    target.y = source.y
    target.z = source.z


def _pose(gz: Any, ros: Any) -> None:
    _vector(gz.position, ros.position)
    _vector(gz.orientation, ros.orientation)
    ros.orientation.w = gz.orientation.w


def clock(gz: Any, ros: Any) -> None:
    _time(gz.sim, ros.clock)


def joint_state(gz: Any, ros: Any) -> None:
    _time(gz.header.stamp, ros.header.stamp)
    ros.name = [joint.name for joint in gz.joint]
    ros.position = array("d", [joint.axis1.position for joint in gz.joint])
    ros.velocity = array("d", [joint.axis1.velocity for joint in gz.joint])


def odometry(gz: Any, ros: Any) -> None:
    _time(gz.header.stamp, ros.header.stamp)
    _pose(gz.pose, ros.pose.pose)
    twist(gz.twist, ros.twist.twist)


def stamped_pose(gz: Any, ros: Any) -> None:
    _time(gz.header.stamp, ros.header.stamp)
    _pose(gz, ros.pose)


def laser_scan(gz: Any, ros: Any) -> None:
    """Of a lidar with several planes, it takes the middle one, as ros_gz_bridge does."""
    _time(gz.header.stamp, ros.header.stamp)
    ros.angle_min = gz.angle_min
    ros.angle_max = gz.angle_max
    ros.angle_increment = gz.angle_step
    ros.range_min = gz.range_min
    ros.range_max = gz.range_max
    first = gz.vertical_count // 2 * gz.count
    ros.ranges = array("f", gz.ranges[first : first + gz.count])


def number(ros: Any, gz: Any) -> None:
    gz.data = ros.data


def twist(source: Any, target: Any) -> None:
    _vector(source.linear, target.linear)
    _vector(source.angular, target.angular)


def stamped_twist(ros: Any, gz: Any) -> None:
    twist(ros.twist, gz)


def trajectory(ros: Any, gz: Any) -> None:
    gz.joint_names.extend(ros.joint_names)
    for given in ros.points:
        point = gz.points.add()
        point.positions.extend(given.positions)
        point.velocities.extend(given.velocities)
        point.time_from_start.sec = given.time_from_start.sec
        point.time_from_start.nsec = given.time_from_start.nanosec


# By direction, ROS type and Gazebo type, as a bridge file spells them.
CONVERSIONS: dict[tuple[str, str, str], Conversion] = {
    ("GZ_TO_ROS", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock"): clock,
    ("GZ_TO_ROS", "sensor_msgs/msg/JointState", "gz.msgs.Model"): joint_state,
    ("GZ_TO_ROS", "nav_msgs/msg/Odometry", "gz.msgs.Odometry"): odometry,
    ("GZ_TO_ROS", "geometry_msgs/msg/PoseStamped", "gz.msgs.Pose"): stamped_pose,
    ("GZ_TO_ROS", "sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan"): laser_scan,
    ("ROS_TO_GZ", "std_msgs/msg/Float64", "gz.msgs.Double"): number,
    ("ROS_TO_GZ", "geometry_msgs/msg/Twist", "gz.msgs.Twist"): twist,
    ("ROS_TO_GZ", "geometry_msgs/msg/TwistStamped", "gz.msgs.Twist"): stamped_twist,
    ("ROS_TO_GZ", "trajectory_msgs/msg/JointTrajectory", "gz.msgs.JointTrajectory"): trajectory,
}
