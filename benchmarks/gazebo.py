"""Each Gazebo world by its true poses: as shipped, slow, paused, and reset.

TRIALS chooses among them, as in TRIALS="bases:grip arms:slow". BASE_MODEL names an SDF file to
drive in place of our own base, and OVERRIDES holds changes to the scenario, as KEY=VALUE.
"""

import os
import shutil
import time
from pathlib import Path

from gazebo_tools.simulation import WORLDS, shipped_worlds
from gazebo_tools.trials import Trial, trial
from gazebo_tools.truth import TOUCHING

from .tools import show

SPEED = 0.5  # the real-time factor that two cores keep up with
SLOW = 0.1
PAUSE = 5.0  # seconds


def _worlds(folder: Path, floor_friction: float) -> Path:
    worlds = Path(shutil.copytree(WORLDS, folder / "worlds"))
    floor = worlds / "models" / "floor.sdf"
    floor.write_text(floor.read_text().replace(">1</mu", f">{floor_friction:g}</mu"))
    if model := os.environ.get("BASE_MODEL"):
        shutil.copy(model, worlds / "models" / "base.sdf")
    return worlds


def _drive_to_rest(run: Trial) -> None:
    """Until the agents' own spread is well within their tolerance. The truth has no say in that."""
    scenario = run.simulation.scenario
    share = 1 / 2 if scenario.clearance else 1 / 5  # bases come to rest short of a fifth
    run.until(lambda: run.spread < share * scenario.tolerance, "agreement", 2 * scenario.duration)
    run.run_for(2.0)


def _speed_after_reset(run: Trial, count: int) -> float:
    run.reset()
    run.until_all_say("the time on /clock went back", count)
    run.run_for(1.0)
    return run.simulation.truth().top_speed


def _measure(name: str, kind: str, folder: Path) -> None:
    """Each trial starts paused, is paused on the way, and is reset at rest and in motion.

    A fault ends it with an error.
    """
    worlds = _worlds(folder, 100 if kind == "grip" else 1)
    label = f"{name}, {kind}"
    overrides = os.environ.get("OVERRIDES", "").split()
    with trial(name, folder, SLOW if kind == "slow" else SPEED, overrides, True, worlds) as run:
        simulation = run.simulation
        run.until_all_say("warming up")
        time.sleep(PAUSE)
        run.set_paused(False)
        run.until_all_say("engaged")
        run.run_for(1.0)
        run.pause_for(PAUSE)
        _drive_to_rest(run)
        truth = simulation.truth()
        show(f"{label}: simulated seconds", truth.times[-1])
        show(f"{label}: true spread", truth.final_spread, most=truth.tolerance)
        if truth.mobile:
            show(f"{label}: least distance (m)", truth.least_distance, least=TOUCHING)
        show(f"{label}: the agents' warnings", len(run.complaints))
        print(*run.complaints, sep="\n", end="\n" * bool(run.complaints))
        gazebos = (folder / "gazebo.log").read_text().splitlines()
        show(f"{label}: Gazebo's warnings", len(gazebos))
        limit = min(agent.speed_limit for agent in simulation.scenario.agents.values())
        show(f"{label}: top speed after a reset at rest", _speed_after_reset(run, 1), most=limit)
        simulation.arm()
        run.until(lambda: simulation.truth().top_speed > limit / 3, "motion")
        show(f"{label}: the same after one in motion", _speed_after_reset(run, 2), most=limit)


def measure(folder: Path) -> None:
    usual = [f"{name}:{kind}" for name in shipped_worlds() for kind in ("plain", "slow")]
    for chosen in os.environ.get("TRIALS", "").split() or [*usual, "bases:grip"]:
        name, _, kind = chosen.partition(":")
        _measure(name, kind, folder / f"{name}_{kind}")
