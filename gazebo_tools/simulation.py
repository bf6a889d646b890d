"""One run: Gazebo, the relay, the recorder, and `eso-consensus run`."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from eso_consensus import load_scenario
from eso_consensus.robots.kinds import robot_of

from .bridge_file import GazeboError, read_routes
from .truth import LOAD, Truth, newest_time

ROOT = Path(__file__).resolve().parents[1]
WORLDS = ROOT / "worlds"
INSTALL = "scripts/gazebo --install"
NO_RENDERING = (
    "Gazebo cannot render here, and lidars need that. "
    "On Debian or Ubuntu, install libegl-mesa0 and libgl1-mesa-dri."
)
GRACE = 10.0  # seconds for a process to end when it is asked to
RUN_GRACE = 150.0  # the same for the agents' run, which first writes its results
USUAL_STEP = "0.001"  # seconds, in a world that states none


def launcher() -> Path:
    """The script that runs a command in Gazebo's environment. `scripts/gazebo` writes it."""
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    home = os.environ.get("ESO_CONSENSUS_GAZEBO") or Path(cache, "eso_consensus")
    return Path(home, f"relay-{os.environ.get('ROS_WHEELS') or 'jazzy'}", "in-gazebo")


def can_render() -> bool:
    probe: list[str | Path] = [launcher(), "python3", Path(__file__).with_name("rendering.py")]
    return subprocess.run(probe, capture_output=True).returncode == 0


def shipped_worlds() -> list[str]:
    return sorted(path.stem for path in WORLDS.glob("*.sdf"))


class Simulation:
    """A context that ends all that it started. `world` has its bridge file beside it."""

    def __init__(
        self,
        world: Path,
        scenario: str,
        out: Path,
        overrides: Sequence[str] = (),
        environment: Mapping[str, str] | None = None,
    ) -> None:
        if not launcher().exists():
            raise GazeboError(f"Gazebo is not set up. Run {INSTALL}.")
        self.scenario = load_scenario(scenario, overrides)
        self.out = out
        self._world = world
        self._bridge_file = world.with_suffix(".bridge.yaml")
        self._name, self._step = _name_and_step(world)
        routes = read_routes(self._bridge_file)  # so that a slip shows before anything starts
        if any(route.gz_type == "gz.msgs.LaserScan" for route in routes) and not can_render():
            raise GazeboError(NO_RENDERING)
        # The caller ends the run, so that it can take the truth while the robots are still driven.
        endless = [*overrides, "duration=.inf"]
        self._run_arguments = [scenario, *(f"--set={override}" for override in endless)]
        self._record = out / "truth.jsonl"
        resources = [str(world.parent), *filter(None, [os.environ.get("GZ_SIM_RESOURCE_PATH")])]
        self._environment = os.environ | {
            "GZ_SIM_RESOURCE_PATH": os.pathsep.join(resources),
            "GZ_IP": "127.0.0.1",
            "GZ_PARTITION": os.environ.get("GZ_PARTITION") or f"eso_consensus_{os.getpid()}",
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
            **(environment or {}),
        }
        self.partition = self._environment["GZ_PARTITION"]
        self._ending = ExitStack()
        self._helpers: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.close()  # last first, so that the agents' stops still reach Gazebo

    def start_world(self, speed: float = 1.0, paused: bool = False) -> None:
        """`speed` is the real-time factor that Gazebo aims at."""
        self.out.mkdir(parents=True, exist_ok=True)
        scenario = self.scenario
        mobile = [name for name in scenario.agents if robot_of(scenario, name).body]
        tool = launcher().parent / "bin" / "python", "-m"
        self._record.write_text("")
        record = self._record, self._bridge_file, self._name, *mobile, *[LOAD] * bool(scenario.path)
        self._start_helper("recorder", *tool, "gazebo_tools.recorder", *record)
        self._start_helper("relay", *tool, "gazebo_tools.relay", self._bridge_file)
        flags = ["-s", "--headless-rendering", "-v", "2", "-z", f"{speed / self._step:g}"]
        flags += [] if paused else ["-r"]
        self._start_helper("gazebo", "gz", "sim", *flags, self._world)

    def show_window(self) -> None:
        """The run goes on if the window is closed, or cannot open."""
        with (self.out / "window.log").open("w") as log:
            self._start([launcher(), "gz", "sim", "-g"], GRACE, log)

    def start_agents(self, log: Any = None) -> "subprocess.Popen[bytes]":
        run = sys.executable, "-m", "eso_consensus", "run", *self._run_arguments
        return self._start([*run, f"--out={self.out / 'agents'}", "--overwrite"], RUN_GRACE, log)

    def arm(self, *options: str) -> None:
        enable = sys.executable, "-m", "eso_consensus", "enable", *self._run_arguments, *options
        if self._start(list(enable), GRACE, None).wait():
            raise GazeboError("the agents could not be armed, as shown above.")

    def move(self, log: Any = None) -> "subprocess.Popen[bytes]":
        """Lead the agents along the scenario's path. They must have engaged."""
        scenario, *overrides = self._run_arguments
        move = sys.executable, "-m", "eso_consensus", "move", scenario, self.scenario.path
        return self._start([*move, *overrides], GRACE, log)

    def require_alive(self) -> None:
        for name, process in self._helpers.items():
            if process.poll() is not None:
                raise GazeboError(f"the {name} process has ended. See {self.out / name}.log.")

    def control(self, request: str) -> bool:
        """Send a gz.msgs.WorldControl, such as `pause: true`. Return whether Gazebo answered."""
        return self.call("control", "WorldControl", request)

    def call(self, service: str, kind: str, request: str) -> bool:
        """One of the world's services. Return whether Gazebo answered."""
        topic = f"/world/{self._name}/{service}"
        call = [launcher(), "gz", "service", "-s", topic, "--req", request]
        call += ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean"]
        call += ["--timeout", "10000"]
        done = subprocess.run(list(map(str, call)), env=self._environment, capture_output=True)
        return b"true" in done.stdout

    def odometry(self, name: str) -> complex:
        """Where a base is by its wheels' turns, in the frame of its start."""
        call = [launcher(), "gz", "topic", "-t", f"/model/{name}/odometry"]
        call += ["--echo", "-n", "1", "--json-output"]
        said = subprocess.check_output(list(map(str, call)), env=self._environment, timeout=60)
        position = json.loads(said.splitlines()[0])["pose"]["position"]
        return complex(position.get("x", 0.0), position.get("y", 0.0))  # zeros are left out

    def truth(self) -> Truth:
        return Truth(self._record, self.scenario)

    @property
    def time(self) -> float:
        """Gazebo's, in seconds since its start or its last reset."""
        return newest_time(self._record)

    def _start_helper(self, name: str, *command: object) -> None:
        with (self.out / f"{name}.log").open("w") as log:
            self._helpers[name] = self._start([launcher(), *command], GRACE, log)

    def _start(self, command: list[Any], grace: float, log: Any) -> "subprocess.Popen[bytes]":
        paths = [str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])]
        process = subprocess.Popen(
            list(map(str, command)),
            env=self._environment | {"PYTHONPATH": os.pathsep.join(paths)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,  # Ctrl-C must not end Gazebo before the agents have stopped
        )
        self._ending.callback(_end, process, grace)
        return process


def _end(process: "subprocess.Popen[bytes]", grace: float) -> None:
    """`gz` is a script with children, so its whole process group is told."""
    with suppress(ProcessLookupError, subprocess.TimeoutExpired):
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(grace)
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _name_and_step(path: Path) -> tuple[str, float]:
    try:
        world = ElementTree.parse(path).find("world")
        if world is None:
            raise ValueError("it has no <world>")
        return world.get("name", ""), float(world.findtext("physics/max_step_size", USUAL_STEP))
    except (OSError, ValueError, ElementTree.ParseError) as error:
        mend = f"Give an SDF file, or one of {', '.join(shipped_worlds())}."
        raise GazeboError(f"cannot read the world {path}: {error}. {mend}") from None
