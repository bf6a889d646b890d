"""Under a real Fast DDS Discovery Server on loopback, which ignores the domain."""

import shutil
import socket

import numpy as np
import pytest
from controllers import Arm
from descriptions import SIX_JOINTS
from live import fresh_domain, until
from servos import SERVOS, Servos

START = [0.1, -1.8, 0.3, -0.4, 0.5, -0.6]
pytestmark = pytest.mark.alone


@pytest.fixture
def served(lab, monkeypatch):
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    program = shutil.which("fast-discovery-server")
    assert program, "it comes with Fast DDS"
    lab.start(program, "-i", "0", "-l", "127.0.0.1", "-p", port)
    monkeypatch.setenv("ROS_DISCOVERY_SERVER", f"127.0.0.1:{port}")
    return lab


def test_init_run_enable_and_disable_work_and_a_wrong_joint_order_moves_nothing(served):
    lab = served
    probe, path = lab.probe(), lab.folder / "arms.yaml"
    arms = [Arm(probe, name, "position", np.add(START, 0.3 * i)) for i, name in enumerate("ab")]
    assert lab.cli("init", f"--out={path}").finish() == 0

    turned = f"--set=defaults.hardware.joints=[{', '.join(SIX_JOINTS[::-1])}]"
    wrong = lab.cli("run", path, turned, f"--out={lab.folder / 'wrong'}")
    until(lambda: probe.status("/a/agent").get("fault") == "mismatch", "the mismatch")
    wrong.ctrl_c()
    wrong.finish()
    assert not any(arm.received for arm in arms)

    patient = "--set=defaults.hardware.guard_timeout=1", "--set=defaults.hardware.stale_timeout=1"
    lab.cli("run", path, *patient, f"--out={lab.out}")
    assert lab.cli("enable", path, "--wait=60").finish() == 0
    until(lambda: np.ptp([arm.pose for arm in arms], axis=0).max() < 0.02, "one pose")
    assert lab.cli("disable", path).finish() == 0
    probe.await_state("a", "disarmed")


def test_a_rehearsal_in_another_domain_never_reaches_a_real_driver(served, write):
    lab = served
    servos = Servos(lab.probe())
    path = write(SERVOS + "    enabled_at_start: true\n")
    run = lab.run(path, domain=fresh_domain(), stand_ins=True)
    run.reach(3)
    assert "engaged" in run.text and "leaves the discovery server" in run.text
    assert servos.commands == {"left": [], "right": []}
