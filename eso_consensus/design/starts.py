"""Where simulated plants start."""

from dataclasses import replace

import numpy as np

from ..build import make_tuning
from ..core.control.law import Law
from ..plants.rigs import Rig, group_alike, plant_of
from ..scenario.schema import Scenario


def initial_values(scenario: Scenario, output_scale: float) -> np.ndarray:
    """What the simulated agents would send at t = 0 under full information, in no set order."""
    members = [(scenario, name) for name, spec in scenario.agents.items() if spec.plant]
    values = [np.zeros(0)]
    for group in group_alike(members):
        start = Rig([members[i] for i in group]).initial_derivatives()
        law = Law([make_tuning(scenario.agents[members[i][1]]) for i in group], output_scale)
        values.append(law.value(np.hstack([start, 0 * start[:, :1]])))
    return np.nan_to_num(np.concatenate(values), posinf=0, neginf=0)


def with_random_starts(scenario: Scenario, sizes: dict[str, int]) -> Scenario:
    """Draw, from the scenario's seed, initial states of the given sizes for these agents."""
    dice, reach, agents = np.random.default_rng(scenario.seed), scenario.start_range, {}
    for name, size in sizes.items():
        start = tuple(dice.uniform(-reach, reach, size).round(6).tolist())
        plant = replace(plant_of((scenario, name)), initial_state=start)
        agents[name] = replace(scenario.agents[name], plant=plant)
    return replace(scenario, agents={**scenario.agents, **agents})
