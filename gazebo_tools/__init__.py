"""Runs the worlds in worlds/ where there is no ROS 2 installation, and so no ros_gz."""
