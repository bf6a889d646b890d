"""A launch_testing test to copy into your own package.

It starts a scenario with stand-ins in place of the drivers, arms it, and checks the verdict.
Run it with `launch_test test_my_group_launch.py`, or from pytest under `colcon test`.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

import launch_testing
import pytest
from ament_index_python import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription

SCENARIO = "three_arms"  # or the path of your own
DURATION = 40  # seconds: enough to start, to be armed and to agree
LAUNCH_FILE = Path(get_package_share_directory("eso_consensus"), "launch", "consensus.launch.py")


@pytest.mark.launch_test
def generate_test_description() -> tuple[LaunchDescription, dict[str, Any]]:
    # A domain of its own, on this host only, so that the test reaches no real robot.
    os.environ["ROS_DOMAIN_ID"] = str(20 + os.getpid() % 80)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    folder = tempfile.TemporaryDirectory()
    arguments = {"scenario": SCENARIO, "stand_ins": "true", "out": folder.name}
    arguments["duration"] = str(DURATION)
    group = IncludeLaunchDescription(str(LAUNCH_FILE), launch_arguments=arguments.items())
    return LaunchDescription([group, launch_testing.actions.ReadyToTest()]), {"folder": folder}


class TestGroup(unittest.TestCase):
    def test_it_agrees_once_it_is_armed(self, folder: tempfile.TemporaryDirectory[str]) -> None:
        enable = [sys.executable, "-m", "eso_consensus", "enable", SCENARIO, "--wait", "20"]
        self.assertEqual(subprocess.run(enable).returncode, 0)

        path = Path(folder.name, "summary.json")
        deadline = time.monotonic() + DURATION + 30
        while not path.exists():
            self.assertLess(time.monotonic(), deadline, "the run wrote no summary")
            time.sleep(0.05)
        summary = json.loads(path.read_text())
        self.assertEqual(summary["fault_history"], [])
        self.assertTrue(summary["converged"], summary["cause"])
