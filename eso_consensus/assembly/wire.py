"""Builds the format of the symbol streams."""

from ..links.codec import Codec
from ..links.wire import Wire
from ..scenario.resolved import Scenario


def make_wire(scenario: Scenario) -> Wire:
    protocol = scenario.protocol
    scale = scenario.protocol.scale
    adaptive = scale.rule == "adaptive"
    lockstep = scenario.timing == "lockstep"
    codec = Codec(protocol.max_symbol, scale.initial, scale.decay, scale.floor, adaptive)
    from_value = lockstep and scale.start == "value"
    return Wire(codec, protocol.period, protocol.output_scale, lockstep, scenario.width, from_value)
