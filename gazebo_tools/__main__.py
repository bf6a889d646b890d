"""Run a world in Gazebo with its agents, and judge the run by Gazebo's true poses."""

import argparse
import math
import os
import sys
import time
from pathlib import Path

from eso_consensus import ScenarioError
from eso_consensus.stop import StopFlag

from .bridge_file import GazeboError
from .picture import draw_truth
from .simulation import WORLDS, Simulation, shipped_worlds
from .truth import Truth

# Gazebo waits for nobody, so on a full host commands come late. A world takes up to two cores.
CORES_FOR_REAL_TIME = 4


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/gazebo", description=__doc__)
    add = parser.add_argument
    speed = min(1.0, len(os.sched_getaffinity(0)) / CORES_FOR_REAL_TIME)
    add("world", help=f"{', '.join(shipped_worlds())}, or NAME.sdf beside its NAME.bridge.yaml")
    add("--scenario", help="a scenario file in place of the world's own")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a scenario's key")
    add("--speed", type=float, default=speed, help="the real-time factor that Gazebo aims at")
    add("--paused", action="store_true", help="start paused")
    add("--headless", action="store_true", help="show no window")
    add("--out", type=Path, help="the result folder; a new one under results/ by default")
    return parser


def _run(options: argparse.Namespace, stop: StopFlag) -> int:
    if not 0 < options.speed < math.inf:
        raise GazeboError(f"the speed is {options.speed:g}. Use 1 for real time, or less.")
    shipped = options.world in shipped_worlds()
    world = WORLDS / f"{options.world}.sdf" if shipped else Path(options.world).resolve()
    if not (shipped or (world.exists() and options.scenario)):
        mend = f"Use {', '.join(shipped_worlds())}, or give an SDF file and --scenario."
        raise GazeboError(f"{options.world} is no shipped world. {mend}")
    scenario = options.scenario or f"gazebo/{options.world}"
    out = options.out or Path("results", f"gazebo-{world.stem}-{time.strftime('%Y%m%d-%H%M%S')}")
    with Simulation(world, scenario, out, options.set) as simulation:
        pace = f"a real-time factor of {options.speed:g}"
        print(f"Starting Gazebo at {pace}, with GZ_PARTITION={simulation.partition}.", flush=True)
        simulation.start_world(options.speed, options.paused)
        has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
        if has_screen and not options.headless:
            simulation.show_window()
        agents = simulation.start_agents()
        duration = simulation.scenario.duration
        if simulation.scenario.path:
            simulation.arm("--wait=120")
            duration += simulation.time
            simulation.move()
        with (out / "gazebo.log").open(errors="replace") as complaints:
            while simulation.time < duration and agents.poll() is None and not stop:
                print(complaints.read(), end="", flush=True)  # it lives on after a broken world
                simulation.require_alive()
                time.sleep(0.1)
        truth = simulation.truth()  # before the robots are let go
    draw_truth(truth, list(simulation.scenario.agents), out / "truth.png")
    print(f"Gazebo's view: {out / 'truth.png'}")
    return max(agents.returncode, _verdict(truth))


def _verdict(truth: Truth) -> int:
    tolerance = truth.tolerance
    agreed = truth.final_spread <= tolerance
    side = "within" if agreed else "BEYOND"
    print(f"By Gazebo's true poses, the spread is {truth.final_spread:.2g}, {side} {tolerance:g}.")
    if len(truth.beam_heights):
        rise = truth.beam_heights[-1] - truth.beam_heights[0]
        tilt = truth.beam_tilts.max()
        print(f"The beam rose by {rise:.2f} m, and tilted by at most {tilt:.3f} rad.")
    if truth.mobile:
        print(f"The least distance between two robots was {truth.least_distance:.2f} m.")
    if truth.obstacles:
        print(f"The least gap to an obstacle was {truth.least_gap:.2f} m.")
    return 0 if agreed else 1


def main() -> int:
    stop = StopFlag()
    try:
        return _run(_parser().parse_args(), stop)
    except (GazeboError, ScenarioError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
