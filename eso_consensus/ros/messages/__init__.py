"""ROS messages, to and from plain numbers."""
