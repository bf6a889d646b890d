"""The monitors, which compare what an agent asks of its robot with what the robot does.

    progress.py     it does not get where it is asked to
    overspeed.py    it moves against its full command, and does not slow down
    oscillation.py  it swings

`watch.py` runs them, and `flaw.py` names the fault. A kind of robot brings no monitor of its own:
its `Envelope` gives the thresholds in `track.py`.
"""
