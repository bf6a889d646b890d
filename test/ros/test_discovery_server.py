"""Under a real Fast DDS Discovery Server on loopback, which ignores the domain."""

import gc
import multiprocessing
import os
import shutil
import socket
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from controllers import Arm
from descriptions import SIX_JOINTS
from live import Lab, fresh_domain, until
from servos import SERVOS, Servos

START = [0.1, -1.8, 0.3, -0.4, 0.5, -0.6]
pytestmark = pytest.mark.alone


def under_a_server(trial, folder):
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    program = shutil.which("fast-discovery-server")
    assert program, "it comes with Fast DDS"
    gc.disable()  # as for `lab`
    with closing(Lab(folder)) as lab:
        lab.start(program, "-i", "0", "-l", "127.0.0.1", "-p", port)
        os.environ["ROS_DISCOVERY_SERVER"] = f"127.0.0.1:{port}"
        trial(lab)


def in_its_own_process(trial, folder):
    """Fast DDS remembers a server for as long as its process lives, and later tests have none."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(under_a_server, trial, folder).result()


def test_init_run_enable_and_disable_work_and_a_wrong_joint_order_moves_nothing(tmp_path):
    in_its_own_process(operate_arms, tmp_path)


def test_a_rehearsal_in_another_domain_never_reaches_a_real_driver(tmp_path):
    in_its_own_process(rehearse_beside_servos, tmp_path)


def operate_arms(lab):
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


def rehearse_beside_servos(lab):
    servos = Servos(lab.probe())
    path = lab.folder / "servos.yaml"
    path.write_text(SERVOS + "    enabled_at_start: true\n")
    run = lab.run(path, domain=fresh_domain(), stand_ins=True)
    run.reach(3)
    run.await_text("engaged")
    assert "leaves the discovery server" in run.text
    assert servos.commands == {"left": [], "right": []}
