"""What the launch_testing tests share. Without launch_testing they skip."""

import tempfile
import unittest
from pathlib import Path

from live import HAS_LAUNCH, NO_LAUNCH, fresh_domain, isolated, until

needs_launch = unittest.skipUnless(HAS_LAUNCH, NO_LAUNCH)


def describe(launch_file, *commands, folder_argument="out", **arguments):
    """A test's launch of one of our installed files, or of any path, on a domain of its own."""
    from ament_index_python import get_package_share_directory
    from launch import LaunchDescription, actions
    from launch_testing.actions import ReadyToTest

    folder, domain = tempfile.TemporaryDirectory(), fresh_domain()
    path = Path(get_package_share_directory("eso_consensus"), "launch", launch_file)
    steps = [actions.SetEnvironmentVariable(*pair) for pair in isolated(domain).items()]
    steps += [actions.ExecuteProcess(cmd=command) for command in commands]
    arguments[folder_argument] = folder.name
    steps.append(actions.IncludeLaunchDescription(str(path), launch_arguments=arguments.items()))
    context = {"out": Path(folder.name), "domain": domain, "folder": folder}
    return LaunchDescription([*steps, ReadyToTest()]), context


def await_results(out):
    """Return while the monitor still draws, as a launch must outlive its active tests."""
    until((out / "summary.json").exists, "the results", 240)
