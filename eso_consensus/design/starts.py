"""Where simulated plants and stand-ins start."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..assembly.setup import make_tuning
from ..control.law import Law
from ..plants.simulator import PlantSimulator, group_alike
from ..scenario.channels import combine, split
from ..scenario.resolved import AgentSpec, Group
from ..scenario.schema import Floats
from .hardware import design_of

G = TypeVar("G", bound=Group)


def initial_values(group: Group) -> np.ndarray:
    """The simulated agents' values at t = 0 under full information, in no set order."""
    members = [(group, name) for name, spec in group.agents.items() if spec.plant]
    values = [np.zeros(0)]
    for indices in group_alike(members):
        alike = [members[index] for index in indices]
        derivatives = PlantSimulator(alike).initial_derivatives()
        unknown_dynamics = np.zeros((len(derivatives), 1))
        law = Law([make_tuning(spec) for member in alike for spec in split(*member)])
        values.append(law.value(law.surface(np.hstack([derivatives, unknown_dynamics]))))
    return np.nan_to_num(np.concatenate(values), posinf=0, neginf=0)


def _started_plant(spec: AgentSpec, size: int, reach: float, rng: np.random.Generator) -> AgentSpec:
    start = tuple(rng.uniform(-reach, reach, size).round(6).tolist())
    return replace(spec, plant=replace(spec.simulated, initial_state=start))


def with_random_starts(group: G, sizes: dict[str, int]) -> G:
    """Draw, from the seed, initial states of the given sizes for these agents."""
    plant_rng = np.random.default_rng(group.seed)
    stand_in_rng = np.random.default_rng([group.seed, 1])  # so that they change no plant's start
    agents = dict(group.agents)
    taken: list[Floats] = []
    for name, size in sizes.items():
        if agents[name].hardware:
            design = design_of(group, name)
            agents[name] = design.with_random_start(group, name, size, stand_in_rng, taken)
        else:
            channels = split(group, name)
            started = [_started_plant(c, size, group.start_range, plant_rng) for c in channels]
            agents[name] = combine(started)
    return replace(group, agents=agents)
