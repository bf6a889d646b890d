"""Five joints on one shared line, in `simulate`: the time to agree against the baud rate."""

import math
from dataclasses import replace
from pathlib import Path

from eso_consensus import load_scenario
from eso_consensus.scenario.links import timetable

from .tools import show, times_to_agree

RADIO = Path(__file__).parents[1] / "examples" / "radio.yaml"
FLOATS = "bridge.value_bits=32", "protocol.max_symbol=63"


def _symbol_in_each_turn(baud: str) -> tuple[str, ...]:
    """The best case of one symbol in each turn: a byte for it, no loss, and no search for turns."""
    period = round(replace(timetable(load_scenario(RADIO, [baud])), value_bits=8).round, 2)
    return "bridge=null", f"protocol.period={period}", f"protocol.gain={min(1, 0.2 / period)}"


def measure(folder: Path) -> None:
    for seconds, *overrides in (90, "bridge.baud=300"), (60, "faults.loss=0.3"):
        times = times_to_agree(RADIO, 100, f"duration={seconds}", *map(str, overrides))
        show(f"{overrides[0]}: of 100, agreed", sum(map(math.isfinite, times)), least=95)
        show("  the median (s)", times[50])
        show("  the worst (s)", times[-1])
    for baud in (f"bridge.baud={rate}" for rate in (300, 600, 1200, 2400, 9600)):
        kinds = {"ours": (baud,), "float32": (baud, *FLOATS), "symbols": _symbol_in_each_turn(baud)}
        for label, flags in kinds.items():
            duration = f"duration={200 if label == 'symbols' else 45}"
            median = times_to_agree(RADIO, 21, duration, *flags)[10]
            show(f"{baud}, {label}: median of 21 (s)", median)
