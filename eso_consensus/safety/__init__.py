"""When an agent may drive: its states, its watchdog, its guard, and the checks on its robot.

A check reports an event, and the table in `supervisor.py` gives the state that follows.
`assembly/controller.py` chooses the checks for each robot.

Terms (see `control/__init__.py` for row, channel and setpoint):
    armed    The agent is warming up or engaged.
    engaged  The agent drives its robot. It does so in no other state.
    fault    A state in which the agent does not drive, and stays until it is armed again.
    driver   The robot's own ROS node, which publishes readings and takes commands.
    guard    A separate node, which stops the robot if its agent dies or hangs.
    share    How hard a row pushes its output upwards, from −1 to 1 of its full command.

Where each rule stands. A path with a folder starts at the top of the package.
    stale readings     watchdog.py, and outlier_filter.py for samples that are marked as missed
    return after them  resumption.py
    bad readings       outlier_filter.py, or filters.py for a simulated plant
    frozen sensor      detectors.py (Standstill, Windup, NoHeadway), and impulse_limit.py for a
                       joint under effort. The fault is `no response`. A multirotor uses
                       robots/multirotor/pose_filter.py and authority.py instead.
    blocked robot      the same, because the readings do not tell the two apart
    runaway            detectors.py (Runaway)
    oscillation        oscillation.py
    diverged           controller.py and agent.py, one folder up
    command limit      control/law.py
    position limits    control/workspace.py keeps within them, or control/surroundings.py for a
                       robot with a body; position_limits.py raises the fault
    target too far     robots/joints/lead.py, for a joint that is driven by position
    setpoint jumps     pacing.py, after the agent has been held up
    speed limits       control/reference_generator.py, and robots/ground/interface.py for a base
    clearance          control/navigator.py, with barrier.py beside it
    overlap            control/surroundings.py
    missing scan       robots/ground/scanner.py
    wild poses         robots/ground/localiser.py
    spinning wheels    the same (SlipWatch)
    wrong turns        robots/ground/turn_detectors.py
    neighbour too far  control/admission.py leaves it out; neighbourhood.py, one folder up,
                       decides whether the agent itself is at fault
    odometry reset     robots/ground/odometry.py
    simulator reset    reset.py
    dead agent         guard.py
    missing guard      watchdog.py, which also notices that the agent's own loop has stalled
    driver mismatch    robots/checks.py, and inspection.py in each kind's folder
"""
