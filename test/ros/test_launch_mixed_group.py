import importlib.util
import sys
import unittest

import pytest
from helpers import DATA, ROOT, summary
from launched import await_results, describe, needs_launch
from live import check_consensus

# The driver runs on MuJoCo, which has no rosdep key. scripts/test installs it.
HAS_MUJOCO = importlib.util.find_spec("mujoco") is not None


@pytest.mark.launch_test
def generate_test_description():
    joints = "p1:/p1/command", "p2:/p2/command"
    driver = [sys.executable, str(ROOT / "examples" / "mujoco_driver.py"), *joints]
    return describe("consensus.launch.py", driver, scenario=str(DATA / "mixed_group.yaml"))


@needs_launch
class TestRunning(unittest.TestCase):
    def test_motors_and_simulated_pendulums_agree(self, out):
        self.assertTrue(HAS_MUJOCO, "this test needs `pip install mujoco`")
        await_results(out)
        check_consensus(out, 0.03)
        self.assertTrue(summary(out)["converged"])
