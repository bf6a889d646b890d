"""An event-triggered encoder, beside the paper's. Run it with `python event_trigger.py`."""

from dataclasses import dataclass
from pathlib import Path

from eso_consensus import Encoder, load_scenario, simulate


@dataclass
class EventTrigger(Encoder):
    """It is silent until its value has moved by `threshold`. Then it tells the power of two."""

    threshold: float = 0.004
    max_symbol = 8

    def encode(self, value: float) -> int | None:
        error = value - self.value
        size = min(int(abs(error) / self.threshold).bit_length(), self.max_symbol)
        return (size if error > 0 else -size) or None

    def decode(self, symbol: int) -> None:
        if symbol:
            self.value += (1 if symbol > 0 else -1) * self.threshold * 2 ** (abs(symbol) - 1)


if __name__ == "__main__":
    own = ["protocol.encoder.model=event_trigger:EventTrigger"]
    own += [f"python_path=[{str(Path(__file__).parent)!r}]"]
    for label, overrides in ("the paper's quantizer", []), ("the event trigger", own):
        result = simulate(load_scenario("five_pendulums", overrides))
        print(f"{label}: {result.used_bits_per_second:.1f} bit/s, spread {result.spread:.4f} rad")
