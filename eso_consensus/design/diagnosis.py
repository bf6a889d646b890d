"""What the loops' models say will keep a group from agreeing, with the cause and the remedy."""

import math
from collections import defaultdict

from ..scenario.channels import split
from ..scenario.errors import listing
from ..scenario.resolved import Scenario
from .loops import ChannelLoop, is_stable, loops_of, network_of
from .observer import sensor_noise

GENTLE_SHARES = 0.7, 0.5, 0.3, 0.2, 0.1, 0.03, 0.01, 1e-3, 1e-4  # of the gain, tried in turn
NOISE_PEAK = 12.0  # the largest spread, over the RMS error of a sensor whose noise passes the loop


def diagnose(scenario: Scenario) -> list[str]:
    """One sentence or two for each problem, with the gravest first."""
    owners: dict[str, dict[str, None]] = defaultdict(dict)  # each an ordered set
    for loop, names in loops_of(scenario).items():
        if problem := _instability(loop, scenario) or _overload(loop):
            owners[problem].update(dict.fromkeys(names))
    return [f"{listing(names)}: {problem}" for problem, names in owners.items()]


def _instability(loop: ChannelLoop, scenario: Scenario) -> str:
    graph = scenario.spectrum
    network = network_of(scenario)
    plant = loop.plant
    if plant.zero_growth > 0:
        return (
            f"its zero dynamics are unstable, with a zero at +{plant.zero_growth:.2g} per second. "
            "An inner state grows while the output is held. Choose another output."
        )
    if is_stable(loop, graph, network):
        return ""
    if plant.degree != loop.order:
        return (
            f"its order is {loop.order}, but the plant's relative degree measures {plant.degree}, "
            f"and the loop is unstable. Give the model the order {plant.degree}."
        )
    if plant.gain < 0:
        return "input_gain has the wrong sign for this plant, so the loop is unstable."
    for share in GENTLE_SHARES if not loop.settings.anchor_gain else ():
        if is_stable(loop, graph, network, 2 * share):
            gain = share * scenario.protocol.gain
            return f"the group's loop is unstable at this protocol.gain. Use {gain:.2g} or less."
    if network.integral_gain and is_stable(loop, graph, network._replace(integral_gain=0.0)):
        return "the group's loop is unstable at this protocol.integral_gain. Lower it."
    suspects = "observer.epsilon, surface_gains and anchor_gain"
    remedy = f"Leave {suspects} out, or raise {'rate' if loop.settings.delay == 0 else 'ε'}."
    if not 0.5 < plant.gain < 2:
        remedy = f"The plant's true gain is {plant.gain:.2g} times input_gain, so correct that."
    return f"its own loop is unstable with these values. {remedy}"


def _overload(loop: ChannelLoop) -> str:
    load = abs(loop.plant.load)
    if load <= loop.authority or not math.isfinite(load):
        return ""
    return (
        f"its command saturates, as holding its load takes {load / loop.authority:.3g} times "
        "command_limit. Raise that limit."
    )


def coarse_sensors(scenario: Scenario, error: float) -> list[str]:
    """The agents whose sensor alone would explain a spread of this size."""
    return [
        name
        for name in scenario.agents
        if any(NOISE_PEAK * sensor_noise(s) / abs(s.ratio) > error for s in split(scenario, name))
    ]
