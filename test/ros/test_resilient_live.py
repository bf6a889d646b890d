"""The resilient law, over ROS 2."""

import numpy as np
from helpers import ROOT, below, table
from live import check_equals_simulate


def test_six_nodes_agree_beside_one_that_creeps_away(lab):
    seven = ROOT / "examples" / "resilient.yaml"
    short = "--duration=7", "--speed=0", "--processes=2"
    # The verdict is on all seven, so the run ends with the status 1.
    assert lab.cli("run", seven, *short, f"--out={lab.out}").finish() == 1
    check_equals_simulate(lab.out)
    sound = table(lab.out / "outputs.csv")[:, :6]
    below(0.05, "spread of the six", np.ptp(sound[-1]))
    assert sound[0].min() < sound[-1, 0] < sound[0].max()
