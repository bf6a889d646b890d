"""Where simulated machines start."""

import cmath
import math
from dataclasses import replace

import numpy as np

from ..assembly.agent import make_tuning, workspace
from ..control.law import Law
from ..robots.simulator import Rig, group_alike
from ..scenario.channels import combine, split
from ..scenario.schema import AgentSpec, Hardware, Scenario

FENCE = 0.2  # metres between a random start and the position limits
PARKING = 0.35  # metres between the random starts of bases, at least


def initial_values(scenario: Scenario, output_scale: float) -> np.ndarray:
    """What the simulated agents would send at t = 0 under full information, in no set order."""
    members = [(scenario, name) for name, spec in scenario.agents.items() if spec.plant]
    values = [np.zeros(0)]
    for group in group_alike(members):
        start = Rig([members[i] for i in group]).initial_derivatives()
        law = Law([make_tuning(spec) for i in group for spec in split(*members[i])], output_scale)
        values.append(law.value(law.surface(np.hstack([start, 0 * start[:, :1]]))))
    return np.nan_to_num(np.concatenate(values), posinf=0, neginf=0)


def _started(spec: AgentSpec, size: int, reach: float, rng: np.random.Generator) -> AgentSpec:
    if (hardware := spec.hardware) is None:
        start = tuple(rng.uniform(-reach, reach, size).round(6).tolist())
        return replace(spec, plant=replace(spec.simulated, initial_state=start))
    # A stand-in starts at rest, near its offset but well inside its limits and its turn.
    low, high = hardware.position_limits
    reach = min(reach, (high - low) / 4, (hardware.wrap or math.inf) / 4)
    centre = min(max(spec.offset, low + 2 * reach), high - 2 * reach)
    start = round(centre + rng.uniform(-reach, reach), 6), *(0.0,) * (size - 1)
    stand_in = replace(hardware.stand_in, initial_state=start)
    return replace(spec, hardware=replace(hardware, stand_in=stand_in))


def _posed(spec: AgentSpec, pose: tuple[float, ...]) -> AgentSpec:
    hardware = spec.hardware or Hardware()
    stand_in = replace(hardware.stand_in, initial_state=pose)
    return replace(spec, hardware=replace(hardware, stand_in=stand_in))


def at_origin(spec: AgentSpec) -> AgentSpec:
    return _posed(spec, (0.0, 0.0, 0.0))


def _parked(
    scenario: Scenario, name: str, taken: list[complex], rng: np.random.Generator
) -> AgentSpec:
    """A base at a random pose in the group's frame, clear of the places that are `taken`."""
    spec = scenario.agents[name]
    reach = scenario.start_range
    room = max(PARKING, 1.2 * (scenario.clearance or 0))
    bounds = np.array([workspace(channel.hardware) for channel in split(scenario, name)])
    for tries in range(1000):
        low, high = np.clip(
            np.outer([-1, 1], [reach, reach]) * 1.1 ** (tries // 20), *(bounds + [FENCE, -FENCE]).T
        )
        place = complex(*rng.uniform(low, high))
        if all(abs(place - other) > room for other in taken):
            break
    taken.append(place)
    x, y, yaw = (spec.hardware or Hardware()).origin
    own = (place - complex(x, y)) * cmath.exp(-1j * yaw)
    return _posed(spec, tuple(round(v, 6) for v in (own.real, own.imag, rng.uniform(-3.14, 3.14))))


def with_random_starts(scenario: Scenario, sizes: dict[str, int]) -> Scenario:
    """Draw, from the scenario's seed, initial states of the given sizes for these agents."""
    # Stand-ins have their own rng, so that they change no plant's start.
    rng = {False: np.random.default_rng(scenario.seed)}
    rng[True] = np.random.default_rng([scenario.seed, 1])
    agents = dict(scenario.agents)
    taken: list[complex] = []
    for name, size in sizes.items():
        if agents[name].mobile:
            agents[name] = _parked(scenario, name, taken, rng[True])
            continue
        setting = size, scenario.start_range, rng[bool(agents[name].hardware)]
        agents[name] = combine([_started(spec, *setting) for spec in split(scenario, name)])
    return replace(scenario, agents=agents)
