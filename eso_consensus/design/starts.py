"""Where simulated machines start."""

import math
from dataclasses import replace

import numpy as np

from ..build import make_tuning
from ..core.control.law import Law
from ..plants.rigs import Rig, group_alike
from ..scenario.channels import combine, split
from ..scenario.schema import AgentSpec, Scenario


def initial_values(scenario: Scenario, output_scale: float) -> np.ndarray:
    """What the simulated agents would send at t = 0 under full information, in no set order."""
    members = [(scenario, name) for name, spec in scenario.agents.items() if spec.plant]
    values = [np.zeros(0)]
    for group in group_alike(members):
        start = Rig([members[i] for i in group]).initial_derivatives()
        law = Law([make_tuning(spec) for i in group for spec in split(*members[i])], output_scale)
        values.append(law.value(law.surface(np.hstack([start, 0 * start[:, :1]]))))
    return np.nan_to_num(np.concatenate(values), posinf=0, neginf=0)


def _started(spec: AgentSpec, size: int, reach: float, dice: np.random.Generator) -> AgentSpec:
    if (hardware := spec.hardware) is None:
        start = tuple(dice.uniform(-reach, reach, size).round(6).tolist())
        return replace(spec, plant=replace(spec.simulated, initial_state=start))
    # A stand-in starts at rest, near its offset but well inside its limits and its turn.
    low, high = hardware.position_limits
    reach = min(reach, (high - low) / 4, (hardware.wrap or math.inf) / 4)
    centre = min(max(spec.offset, low + 2 * reach), high - 2 * reach)
    start = round(centre + dice.uniform(-reach, reach), 6), *(0.0,) * (size - 1)
    stand_in = replace(hardware.stand_in, initial_state=start)
    return replace(spec, hardware=replace(hardware, stand_in=stand_in))


def with_random_starts(scenario: Scenario, sizes: dict[str, int]) -> Scenario:
    """Draw, from the scenario's seed, initial states of the given sizes for these agents."""
    # Stand-ins have their own dice, so that they change no plant's start.
    dice = {False: np.random.default_rng(scenario.seed)}
    dice[True], agents = np.random.default_rng([scenario.seed, 1]), dict(scenario.agents)
    for name, size in sizes.items():
        setting = size, scenario.start_range, dice[bool(agents[name].hardware)]
        agents[name] = combine([_started(spec, *setting) for spec in split(scenario, name)])
    return replace(scenario, agents=agents)
