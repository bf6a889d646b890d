"""The observer, the control law and its limits. `controller.py`, one folder up, runs them.

Each output y is modelled as y^(r) = F + b·u, with the order r, the input u and an unknown F.

Terms:
    agent     One member of the group, which controls one robot or one simulated plant.
    channel   One output of an agent, such as a joint's angle or a base's x.
    row       One channel of one agent. Arrays hold their rows agent by agent.
    setpoint  Where an output is heading: its anchor, or else σ, where it would come to rest.
    anchor    A setpoint z that moves only as the group asks. A pushed output returns to it.
    value     (setpoint − offset)/ratio. Agents send their values, and agree on them.
    error     The consensus error w: the rate at which the group asks a value to change.
    pinned    An agent is pinned if it knows the reference, which is the group's target.
    passive   A passive agent measures and sends, but commands nothing. Others follow it.
    idle      A row is idle while its agent is not engaged, and so does not drive.
    turn      One whole period of an angle that wraps.

Files, from the neighbours' values to the input:
    admission.py            leaves out a neighbour that is too far
    coupling.py             turns the values into the consensus error
    reference_generator.py  applies the speed and acceleration limits, and moves the anchor
    pursuit.py              limits the speed towards a leader that a person moves
    navigator.py            moves a robot with a body, with the help of these:
        shape.py            turns the formation with the heading
        surroundings.py     finds the gaps to neighbours, position limits and scan points
        barrier.py          keeps a velocity within those gaps
        detour.py           finds a way out of a deadlock
        rest.py             decides when it has arrived
    workspace.py            keeps any other setpoint within the position limits
    law.py                  computes u, within command_limit
    feedback.py             joins the reference generator to the law

`observer.py` and `estimator.py` estimate y, its derivatives and F. `setup.py` and `topology.py`
hold an agent's settings.
"""
