"""How much information a design asks each agent to send."""

from ..core.codec import bits_per_symbol
from .resolved import ProtocolSpec, Scenario

EXACT_BITS = 64  # an exact value counts as one double


def bits_per_value(protocol: ProtocolSpec) -> int:
    return bits_per_symbol(protocol.max_symbol) if protocol.quantized else EXACT_BITS


def bits_per_second(scenario: Scenario) -> float:
    """channels·⌈log2 2K⌉/T, which one agent reaches if it sends in every period."""
    return scenario.width * bits_per_value(scenario.protocol) / scenario.protocol.period
