"""When an agent may drive: its states, its watchdog, its guard, and the checks on its robot.

A check reports an event, and the table in `supervisor.py` gives the state that follows.
`agent/loop.py` runs the checks, and docs/architecture.md says in which file each rule stands.

Terms (see `agent/__init__.py` for row, channel and setpoint):
    armed    The agent is warming up or engaged.
    engaged  The agent drives its robot. It does so in no other state.
    fault    A state in which the agent does not drive, and stays until it is armed again.
    driver   The robot's own ROS node, which publishes readings and takes commands.
    guard    A separate node, which stops the robot if its agent dies or hangs.
    share    How hard a row pushes its output upwards, from −1 to 1 of its full command.
"""
