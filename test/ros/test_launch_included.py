"""A parent includes ours twice, side by side. One run agrees, and the other fails."""

import unittest

import pytest
from helpers import DATA, summary
from launched import describe, needs_launch
from live import HAS_LAUNCH, Probe, check_wiring, until

PARENTS = DATA / "parents"


if HAS_LAUNCH:
    from launch_testing import parametrize

    @pytest.mark.launch_test
    @parametrize("parent", ["robot.launch.py", "robot.launch.xml"])
    def generate_test_description(parent):
        return describe(PARENTS / parent, folder_argument="folder", file=str(PARENTS / "pair.yaml"))


@needs_launch
class TestRunning(unittest.TestCase):
    def test_the_parents_driver_outlives_both_runs(self, out, domain, proc_info):
        probe = Probe(domain)
        self.addCleanup(probe.close)
        for root in "/two", "/robot1":
            check_wiring(probe, {"a": {"b"}, "b": {"a"}}, root)

        def running():
            return [info.process_name for info in proc_info if not hasattr(info, "returncode")]

        until(lambda: len(running()) <= 1, "both runs to end", 120)
        self.assertEqual([name.split("-")[0] for name in running()], ["driver"])
        ends = [summary(out / name) for name in ("first", "second")]
        self.assertEqual([(e["duration"], e["converged"]) for e in ends], [(8, True), (3, False)])
