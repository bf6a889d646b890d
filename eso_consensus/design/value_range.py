"""How large the values that agents send may get."""

import math

from ..scenario.channels import reference_values, split
from ..scenario.schema import Scenario

JOINT_REACH = 30.0
BASE_REACH = 1000.0  # the least that the values cover, in rad and in m


def value_range(scenario: Scenario) -> float:
    mobile = any(spec.mobile for spec in scenario.agents.values())
    sizes = [2 * scenario.start_range, *reference_values(scenario)]
    for spec in (spec for name in scenario.agents for spec in split(scenario, name)):
        places = [*(spec.simulated.initial_state or ())[:1], 0.0]
        if spec.hardware:
            places += [*(spec.hardware.position_limits or ()), *spec.hardware.origin[:2]]
        sizes += [(place - spec.offset) / (spec.ratio or 1) for place in places]
    reach = max(2 * abs(size) for size in sizes if math.isfinite(size))
    reach = max(reach, BASE_REACH if mobile else JOINT_REACH)
    return reach
