"""Real arms from random starts. ARMS names a folder with ur3, ur5, ur10 and panda.urdf."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from eso_consensus import Scenario, load_scenario
from eso_consensus.plants.simulator import PlantSimulator
from eso_consensus.scenario.channels import combine, split
from eso_consensus.sim.loop import run_together

from .tools import show

STARTS = 50
REACH = 0.8
GROUP = """
channels: {joints}
graph: {{shape: path, size: {size}}}
duration: 10
tolerance: 0.01
defaults: {{rate: 125, speed_limit: 0.5, acceleration_limit: 2, hardware: {{delay: 0.03}}}}
"""
UR: dict[str, float] = {"shoulder_pan_joint": 0, "shoulder_lift_joint": -1.2, "elbow_joint": 1.2}
UR |= {"wrist_1_joint": -1.2, "wrist_2_joint": -1.2, "wrist_3_joint": 0}
PANDA = {f"panda_joint{i + 1}": q for i, q in enumerate((0, -0.5, 0, -1.8, 0, 1.8, 0.7))}
URS = "ur3", "ur5", "ur10"
POSITION = ("hardware.interface=position",)
VELOCITY = ("hardware.interface=velocity",)
EFFORT = "rate=500", "hardware.delay=0", "hardware.stand_in.payload=0.5"


def _posed(scenario: Scenario, pose: list[float], seed: int) -> Scenario:
    rng = np.random.default_rng(seed)
    agents = {}
    for name in scenario.agents:
        channels = []
        for spec, angle in zip(split(scenario, name), pose, strict=True):
            start = angle + rng.uniform(-REACH, REACH), *spec.simulated.initial_state[1:]
            assert spec.hardware
            stand_in = replace(spec.hardware.stand_in, initial_state=start)
            channels.append(replace(spec, hardware=replace(spec.hardware, stand_in=stand_in)))
        agents[name] = combine(channels)
    return replace(scenario, agents=agents)


def _trial(
    label: str, folder: Path, arms: tuple[str, ...], pose: dict[str, float], *keys: str
) -> None:
    path = folder / "arms.yaml"
    robots = Path(os.environ["ARMS"]).absolute()
    path.write_text(GROUP.format(joints=list(pose), size=len(arms)))
    files = [
        f"agents.agent_{i + 1}.hardware.urdf={robots / arm}.urdf" for i, arm in enumerate(arms)
    ]
    scenario = load_scenario(path, [*files, *(f"defaults.{key}" for key in keys)])
    paths: list[np.ndarray] = []

    def probe(rig: PlantSimulator, _: object) -> None:
        paths.append(rig.state[0].reshape(STARTS, len(arms), -1).copy())

    runs = [_posed(scenario, list(pose.values()), seed) for seed in range(STARTS)]
    results = run_together(runs, probe=probe)
    angles = np.array(paths)
    beyond = (
        angles.max(axis=(0, 2)) - angles[0].max(axis=1),
        angles[0].min(axis=1) - angles.min(axis=(0, 2)),
    )
    speed = np.abs(np.diff(angles, axis=0)).max() * scenario.agents["agent_1"].rate
    show(
        f"{label}: starts that agree to 0.01 rad",
        sum(bool(r.converged) for r in results),
        least=STARTS,
    )
    show(f"{label}: the longest that it took (s)", max(r.settling_time or np.inf for r in results))
    show(f"{label}: top speed (rad/s)", speed, most=0.6)
    show(f"{label}: beyond the range of the starts (rad)", np.max(beyond), most=0.06)


def measure(folder: Path) -> None:
    if "ARMS" not in os.environ:
        raise SystemExit("error: set ARMS to a folder with ur3, ur5, ur10 and panda.urdf.")
    _trial("URs by position", folder, URS, UR, *POSITION)
    _trial("the same, 100 ms late", folder, URS, UR, *POSITION, "hardware.delay=0.1")
    _trial("URs by velocity", folder, URS, UR, *VELOCITY)
    _trial("URs by effort", folder, URS, UR, *EFFORT)
    _trial("Pandas by effort", folder, ("panda", "panda"), PANDA, *EFFORT)
