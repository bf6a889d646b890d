"""The benchmarks take too long for the tests, but they must at least load."""

import subprocess
import sys

from helpers import ROOT


def test_every_benchmark_imports():
    modules = [f"benchmarks.{path.stem}" for path in (ROOT / "benchmarks").glob("[a-z]*.py")]
    assert "benchmarks.groups" in modules
    command = [sys.executable, "-c", f"import {', '.join(modules)}"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
