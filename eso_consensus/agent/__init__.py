"""An agent: the paper's protocol, with all that a real robot needs around it.

Start with `loop.py`, which takes a sample from its reading to its command.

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
    company.py        its streams, and whether it must stand still for a lost member
    neighbourhood.py  chooses the neighbours that count, with admission.py
    setpoint.py       ramps the speed, and moves the anchor
    pursuit.py        limits the speed towards a leader that a person moves
    limits.py         position limits, neighbours and scan points, as half-spaces on the velocity
    navigator.py      moves a robot with a body within those, with the help of these:
        shape.py      turns the formation with the heading
        detour.py     finds a way out of a deadlock
        rest.py       decides when it has arrived
        unsteadiness.py  leaves more room for a robot that is buffeted
    feedback.py       joins all that to the law

On paths, these take the places of neighbourhood.py and setpoint.py:
    path.py           one robot's path, and the pace that its limits allow
    plan.py           checks a whole group's paths
    journey.py        agrees on the progress
    following.py      feeds the path forward
"""
