"""The loop's model for each channel of a group, and what it says of the group."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..plants.linear import LinearPlant
from ..plants.operating_point import linearised
from ..scenario.channels import reference_values, split
from ..scenario.errors import BadKeyError
from ..scenario.resolved import AgentSpec, Group, Scenario
from ..scenario.schema import AgentSection, ScenarioFile, Spectrum
from .hardware import design_of
from .model import Network, SampledLoop, Settings
from .observer import authority_of


class ChannelLoop(NamedTuple):
    """One channel, at the output where its group is expected to agree."""

    plant: LinearPlant  # a robot's is the chain that its agent takes it for
    settings: Settings
    warm_up: float
    authority: float  # the largest b·u
    ratio: float
    simulated: bool

    @property
    def order(self) -> int:
        return len(self.settings.surface_gains) + 1

    @property
    def model(self) -> SampledLoop:
        return SampledLoop(self.plant, self.settings)


def operating_points(
    file: ScenarioFile, agent: AgentSection, channel: int, input_gain: float
) -> list[LinearPlant]:
    """One channel's plant where the group is expected to agree, and at the ends of its starts."""
    least, most = file.start_span
    goal = (least + most) / 2
    if file.reference:
        goal = agent.ratio * reference_values(file)[channel]
    size = max(most - least, file.tolerance)
    path = file.python_path or ()
    found = (
        linearised(agent.simulated, path, input_gain, agent.offset + output, size)
        for output in (goal, least, most)
    )
    return list(dict.fromkeys(filter(None, found)))


def settings_of(spec: AgentSpec, delay: float) -> Settings:
    observer = spec.observer
    return Settings(
        1 / spec.rate, delay, observer.epsilon, observer.gains, spec.surface_gains, spec.anchor_gain
    )


def loops_of(group: Group) -> dict[ChannelLoop, list[str]]:
    """Each different loop, with the agents that have it.

    A servo closes a loop of its own, and so has none here. Nor has an agent with no observer.
    """
    found: dict[ChannelLoop, list[str]] = defaultdict(list)
    for name, agent in group.agents.items():
        is_servo = agent.hardware and design_of(group, name).servo_lag is not None
        if is_servo or agent.passive or agent.feedback != "observer":
            continue
        for loop in {_loop(group, *pair): None for pair in enumerate(split(group, name))}:
            found[loop].append(name)
    return found


def _loop(group: Group, channel: int, spec: AgentSpec) -> ChannelLoop:
    plants = []
    if spec.plant:
        with suppress(BadKeyError):  # a monitor on another host may lack the plant's module
            plants = operating_points(group, spec, channel, spec.input_gain)
    return ChannelLoop(
        plant=plants[0] if plants else LinearPlant.chain(spec.order),
        settings=settings_of(spec, (spec.hardware or spec.simulated).delay),
        warm_up=spec.observer.warm_up,
        authority=authority_of(spec, spec.input_gain),
        ratio=abs(spec.ratio),
        simulated=spec.plant is not None,
    )


def extreme_modes(graph: Spectrum) -> Sequence[complex]:
    """The eigenvalues that are the first to be slow or unstable."""
    if not graph.modes:
        return graph.slowest, graph.fastest
    modes = sorted(graph.modes, key=lambda mode: (mode.real, mode.imag))
    quickest = max(modes, key=abs)
    least_damped = max(modes, key=lambda mode: abs(mode) / mode.real)
    first_unstable = max(modes, key=lambda mode: abs(mode) ** 2 / mode.real)
    return [*dict.fromkeys([modes[0], quickest, least_damped, first_unstable])]


def network_of(scenario: Scenario) -> Network:
    protocol = scenario.protocol
    return Network(protocol.period, protocol.integral_gain, protocol.leak)


def is_stable(loop: ChannelLoop, graph: Spectrum, network: Network, gain: float = 1.0) -> bool:
    """Whether a group of such loops is, with the graph's weights multiplied by `gain`."""
    model = loop.model
    return all(model.is_stable(gain * mode, network) for mode in extreme_modes(graph))


def settling_time(loop: ChannelLoop, scenario: Scenario, distance: float) -> float:
    """Seconds after the warm-up for a group of such loops, whose values start this far apart."""
    model = loop.model
    network = network_of(scenario)
    within = loop.ratio * scenario.tolerance / 2
    reach = loop.ratio * distance / 2
    times = (
        model.settling_time(mode, network, reach, loop.warm_up, within)
        for mode in extreme_modes(scenario.spectrum)
    )
    return max(times)


def time_at_full_command(loop: ChannelLoop, distance: float) -> float:
    """Roughly, to move this far and stop. It is 0 if the command cannot even hold the load."""
    spare = abs(loop.plant.gain) * (loop.authority - abs(loop.plant.load))
    if not 0 < spare < math.inf:
        return 0.0
    return float(loop.order * (loop.ratio * distance / spare) ** (1 / loop.order))
