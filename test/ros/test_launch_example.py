import sys

import pytest
from helpers import ROOT
from live import HAS_LAUNCH, NO_LAUNCH


@pytest.mark.alone
@pytest.mark.skipif(not HAS_LAUNCH, reason=NO_LAUNCH)
def test_the_example_for_users_passes(lab):
    example = ROOT / "examples" / "test_my_group_launch.py"
    run = lab.start(sys.executable, "-m", "launch_testing.launch_test", example)
    assert run.popen.wait(150) == 0 and "Ran 1 test" in run.text
