"""Two different arms carry a loose beam, judged by the beam's true pose."""

import pytest
from helpers import below
from test_worlds import pytestmark, short_trial  # noqa: F401

BAR = (
    "<sdf version='1.9'><model name='bar'><static>true</static><pose>0.3 -0.4 0.76 0 0 0</pose>"
    "<link name='bar'><collision name='bar'><geometry><box><size>0.02 0.2 0.04</size></box>"
    "</geometry></collision></link></model></sdf>"
)


def test_the_beam_stays_level_while_a_bar_holds_one_arm_down(tmp_path):
    with short_trial("carry", tmp_path, speed=0.4) as run:
        simulation = run.simulation
        run.until_all_say("engaged")
        run.until(lambda: simulation.call("create", "EntityFactory", f'sdf: "{BAR}"'), "the bar")
        with (tmp_path / "move.log").open("w") as log:
            move = simulation.move(log)
        run.until(
            lambda: "small holds the group up" in (tmp_path / "move.log").read_text(), "a jam"
        )
        run.run_for(0.5)
        held_at = simulation.truth().beam_heights[-1]
        simulation.call("remove", "Entity", 'name: "bar", type: MODEL')
        run.until(lambda: move.poll() is not None, "the arrival")
        truth = simulation.truth()
    assert move.returncode == 0 and 0.7 < held_at < 0.85
    assert truth.beam_heights[-1] == pytest.approx(0.92, abs=0.01)
    below(0.1, "the beam's tilt", truth.beam_tilts)  # it would be 0.19 if the other arm went on
    assert run.summary["converged"]
