"""The `Robot` class, the parts that it hands to an agent, and a folder for each shipped kind.

Start with `robot.py`. `parts.py` names a kind's parts, each with its base class in a file here:
    design.py      checks the robot's keys, and derives those that are omitted
    interface.py   turns readings into outputs and inputs into commands, and stops the robot
    messages.py    turns ROS messages into numbers and back

Each folder holds shipped kinds, and `kinds.py` lists them. `plain.py` holds the parts for a
user's own robot.

Terms (see `agent/__init__.py` for row and channel, and `safety/__init__.py` for engaged):
    the file    The scenario file. A key is one setting in it.
    kind        A subclass of `Robot`, which the key `hardware.interface` names.
    reading     The numbers in one state message of the driver.
    output      The quantity y that the agent controls. It follows from the reading.
    input       The u that the control law chooses.
    command     What the driver is sent, to apply u.
    controller  In this folder, a node that takes commands, such as one of ros2_control.
    stand-in    A simulated robot that takes the place of the real one.
"""
