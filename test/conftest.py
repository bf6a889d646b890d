import fcntl
import gc
import importlib.util
import os
import platform
import signal
import textwrap

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

NO_WHEELS = platform.machine() != "x86_64" and importlib.util.find_spec("rclpy") is None
collect_ignore = ["ros"] * NO_WHEELS


def pytest_report_header():
    return "test/ros is left out: no ROS 2, and no wheels for this processor" if NO_WHEELS else []


def pytest_collection_modifyitems(items):
    """Tests that compute go first, so that those in real time do not run beside them."""

    def turn(item):
        if "ros/" not in item.nodeid:
            return 1
        if "test_lockstep.py" in item.nodeid:
            return 0
        return 3 if item.get_closest_marker("alone") else 2

    items.sort(key=turn)


@pytest.fixture(autouse=True)
def cores(request, tmp_path_factory):
    if "PYTEST_XDIST_WORKER" not in os.environ:
        yield
        return
    with (tmp_path_factory.getbasetemp().parent / "cores").open("w") as lock:
        fcntl.flock(
            lock, fcntl.LOCK_EX if request.node.get_closest_marker("alone") else fcntl.LOCK_SH
        )
        yield


@pytest.fixture
def lab(tmp_path):
    from live import Lab

    # Tests play the driver, and a full collection would pause them for longer than one may.
    gc.disable()
    lab = Lab(tmp_path)
    yield lab
    gc.enable()
    lab.close()


@pytest.fixture
def write(tmp_path):
    def write(text, name="scenario.yaml", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
        return path

    return write


@pytest.fixture(autouse=True)
def keep_signal_handlers():
    """`main` takes the signals over, which would leave pytest deaf to Ctrl-C."""
    before = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)
