import unittest

import pytest
from helpers import DATA, lacking, summary
from launched import await_results, describe, needs_launch
from live import check_consensus, mujoco_driver


@pytest.mark.launch_test
def generate_test_description():
    driver = mujoco_driver("p1:/p1/command", "p2:/p2/command")
    return describe("consensus.launch.py", driver, scenario=str(DATA / "mixed_group.yaml"))


@needs_launch
@unittest.skipIf(lacking("mujoco"), lacking("mujoco"))
class TestRunning(unittest.TestCase):
    def test_motors_and_simulated_pendulums_agree(self, out):
        await_results(out)
        check_consensus(out, 0.03)
        self.assertTrue(summary(out)["converged"])
