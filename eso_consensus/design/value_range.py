"""How large the values that agents send may get."""

import math

from ..robots.readings import start_outputs
from ..scenario.channels import channels_of, reference_values
from ..scenario.schema import ScenarioFile
from .hardware import design_of


def value_range(file: ScenarioFile) -> float:
    """Twice the largest value that the file mentions, and at least what its robots usually span."""
    values = [*(2 * end for end in file.start_span), *reference_values(file)]
    usual = 0.0
    for name, agent in file.agents.items():
        design = design_of(file, name)
        usual = max(usual, design.value_range)
        channels = channels_of(file, agent)
        for channel, start in zip(channels, start_outputs(design.robot, channels), strict=True):
            outputs = [0.0, start]
            if channel.hardware:
                outputs += channel.hardware.position_limits or ()
            if design.robot.body:
                outputs += design.robot.body.home
            values += [(output - channel.offset) / (channel.ratio or 1) for output in outputs]
    return max(usual, *(2 * abs(value) for value in values if math.isfinite(value)))
