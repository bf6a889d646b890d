"""Run the named benchmarks, or all that need no root, no other files and no long wait."""

import argparse
import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

from .tools import MISSED

USUAL = ["convergence", "formations", "simulator", "scaling", "agent", "groups", "safety", "base"]
USUAL += ["radio", "sample", "campaign", "leader", "rooms", "swaps", "record", "stopping", "paths"]
ON_REQUEST = ["plants", "arms", "endurance", "memory", "hosts", "traffic", "clock", "gazebo"]
ON_REQUEST += ["ir_sim", "study"]

parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
parser.add_argument("names", nargs="*", help=", ".join(USUAL + ON_REQUEST))
names = parser.parse_args().names or USUAL
if unknown := set(names) - {*USUAL, *ON_REQUEST}:
    parser.error(f"there is no benchmark {min(unknown)}. See --help.")
os.environ.update(
    OPENBLAS_NUM_THREADS="1",
    ROS_DOMAIN_ID=str(1 + os.getpid() % 19),
    ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST",
)
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in names:
    print(f"\n{name}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        importlib.import_module(f".{name}", __package__).measure(Path(folder))
sys.exit(bool(MISSED))
