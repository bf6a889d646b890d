"""Where simulated plants and stand-ins start."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..core.law import Law
from ..plants.simulator import PlantSimulator, group_alike
from ..robots.design import starting_at
from ..robots.kinds import robot_of
from ..robots.readings import start_outputs, start_readings
from ..scenario.batch import law_of
from ..scenario.channels import channels_of, combine, split
from ..scenario.derived import Notes, rounded
from ..scenario.path_table import read_path
from ..scenario.resolved import AgentSpec, Group
from ..scenario.schema import LARGEST, USUAL_START_RANGE, Faults, Floats, ScenarioFile
from .hardware import design_of

G = TypeVar("G", bound=Group)

START_TOLERANCES = 10  # on either side of starts that are all alike


def _initial_derivatives(group: Group) -> Iterator[tuple[Law, np.ndarray]]:
    """For each set of simulated agents that are alike, their law and their rows of ϱ(0)."""
    members = [(group, name) for name, spec in group.agents.items() if spec.plant]
    for indices in group_alike(members):
        alike = [members[index] for index in indices]
        law = law_of([spec for member in alike for spec in split(*member)])
        yield law, PlantSimulator(alike).initial_derivatives()


def starts_in_motion(group: Group) -> bool:
    """Whether in some channel the plants' mean speed at t = 0 exceeds the speeds' scatter."""
    speeds = [
        (derivatives[:, 1] / law.ratio).reshape(-1, group.width)
        for law, derivatives in _initial_derivatives(group)
        if derivatives.shape[1] > 1  # the speed of a plant of order 1 is only its load
    ]
    if not speeds:
        return False
    table = np.vstack(speeds)
    scatter = np.maximum(np.ptp(table, axis=0), 1e-3 * group.tolerance)
    return bool((np.abs(table.mean(axis=0)) > scatter).any())


def initial_values(group: Group) -> np.ndarray:
    """The simulated agents' values at t = 0 under full information, in no set order."""
    values = [np.zeros(0)]
    for law, derivatives in _initial_derivatives(group):
        unknown_dynamics = np.zeros((len(derivatives), 1))
        values.append(law.value(law.surface(np.hstack([derivatives, unknown_dynamics]))))
    return np.nan_to_num(np.concatenate(values), posinf=0, neginf=0)


def _stated_outputs(file: ScenarioFile, name: str) -> list[float]:
    """Less their offsets, for the channels that have a start. A body's is only a coordinate."""
    agent = file.agents[name]
    channels = channels_of(file, agent)
    if not agent.simulated.initial_state or agent.passive:
        return []
    outputs = start_readings(channels)
    if agent.hardware:
        robot = robot_of(file, name)
        outputs = [] if robot.body else start_outputs(robot, channels)
    return [output - channel.offset for output, channel in zip(outputs, channels, strict=False)]


def with_start_range(file: ScenarioFile, notes: Notes) -> ScenarioFile:
    if file.start_range is not None:
        return file
    outputs = [output for name in file.agents for output in _stated_outputs(file, name)]
    if not outputs:
        return replace(file, start_range=USUAL_START_RANGE)
    least = min(outputs)
    most = max(outputs)
    if most - least < 1e-9 * file.tolerance:
        least -= START_TOLERANCES * file.tolerance
        most += START_TOLERANCES * file.tolerance
    span = tuple(rounded(min(max(end, -LARGEST), LARGEST), 12) for end in (least, most))
    reason = "that of the stated starts, or ten tolerances round them if they are all alike"
    return replace(file, start_range=notes.fill(None, "start_range", span, reason))


def _started_plant(group: Group, spec: AgentSpec, size: int, rng: np.random.Generator) -> AgentSpec:
    """A range's two ends are the output's. The other states keep their start, or are at rest."""
    least, most = group.start_span
    decimals = max(6, 4 - math.floor(math.log10(group.tolerance)))
    if isinstance(group.start_range, tuple):
        output = spec.offset + least + round(rng.uniform(0, most - least), decimals)
        start = output, *(spec.simulated.initial_state or (0.0,) * size)[1:]
    else:
        start = tuple(rng.uniform(least, most, size).round(decimals).tolist())
    return replace(spec, plant=replace(spec.simulated, initial_state=start))


def first_outputs(group: Group, name: str) -> list[float]:
    """Where an agent's plant or stand-in starts."""
    channels = split(group, name)
    robot = robot_of(group, name)
    if robot.body:
        return list(robot.outputs(channels[0].simulated.initial_state))
    return start_outputs(robot, channels) if channels[0].hardware else start_readings(channels)


def with_starts_on_the_path(group: Group, sizes: dict[str, int], notes: Notes) -> Group:
    """A base that has been given an origin starts there."""
    assert group.path
    table = read_path(group, group.path)
    agents = dict(group.agents)
    for name, size in sizes.items():
        outputs = table.positions_of(group, name)[0].tolist()
        key = "plant.initial_state" if agents[name].plant else "hardware.stand_in.initial_state"
        design = design_of(group, name)
        body = design.robot.body
        if body and any(body.home) and (usual := design.usual_start()):
            agents[name] = starting_at(agents[name], notes.fill(None, key, *usual, agent=name))
            continue
        notes.fill(None, key, "at rest", "at the path's start", name)
        if agents[name].hardware:
            agents[name] = design.with_start_at(group, name, size, outputs)
            continue
        channels = []
        for spec, output in zip(split(group, name), outputs, strict=True):
            plant = replace(spec.simulated, initial_state=(output, *[0.0] * (size - 1)))
            channels.append(replace(spec, plant=plant))
        agents[name] = combine(channels)
    return replace(group, agents=agents)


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
            started = [_started_plant(group, c, size, plant_rng) for c in channels]
            agents[name] = combine(started)
    return replace(group, agents=agents, drawn=(group.seed, sizes))


def seed_is_idle(group: Group) -> bool:
    """Whether the seed was changed, though nothing in a run depends on it."""
    seed, sizes = group.drawn or (group.seed, {})
    if sizes or (seed == group.seed and not group.seed_is_overridden):
        return False
    faults = group.faults or Faults()
    plants = (spec.simulated for name in group.agents for spec in split(group, name))
    noisy = any(plant.noise for plant in plants) or any(s.hardware for s in group.agents.values())
    return not (noisy or faults.loss or len(set(faults.delays)) > 1 or group.shared_line)


def with_starts_of_its_seed(group: G) -> G:
    """Starts that were drawn follow a seed that has been replaced since."""
    seed, sizes = group.drawn or (group.seed, {})
    return with_random_starts(group, dict(sizes)) if sizes and seed != group.seed else group
