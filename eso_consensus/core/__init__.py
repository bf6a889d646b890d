"""The protocol itself: no ROS, no I/O and no clock."""
