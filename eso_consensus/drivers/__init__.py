"""What is asked of a running driver. All of it works on plain data, and a node does the asking.

checks.py      the one list of checks of a driver against the file
inspection.py  the part of those that depends on the kind of robot, which `kinds.py` chooses
activity.py    whether a ros2_control controller is active
recognition/   what `init` makes of the running robots
"""
