import unittest

import pytest
from helpers import FAN
from launched import await_results, describe, needs_launch
from live import HAS_LAUNCH, Probe, check_consensus, check_equals_simulate, check_wiring


@pytest.mark.launch_test
def generate_test_description():
    return describe("five_pendulums.launch.py")


@needs_launch
class TestRunning(unittest.TestCase):
    def test_the_graph_is_the_files(self, out, domain):
        probe = Probe(domain)
        self.addCleanup(probe.close)
        check_wiring(probe, FAN)
        await_results(out)


if HAS_LAUNCH:
    import launch_testing

    @launch_testing.post_shutdown_test()
    class TestEnded(unittest.TestCase):
        def test_consensus_as_in_simulate(self, out):
            check_consensus(out, 0.02)
            check_equals_simulate(out)

        def test_seven_processes_ended_well(self, proc_info):
            self.assertEqual([info.returncode for info in proc_info], [0] * 7)
