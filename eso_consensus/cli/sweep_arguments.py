"""The flags of `eso-consensus sweep`. The parser needs them before any heavy import."""

from argparse import ArgumentTypeError
from collections.abc import Callable

from ..scenario.variation import MAX_RUNS


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MAX_RUNS:
        raise ArgumentTypeError(f"use a whole number from 1 to {MAX_RUNS}, not {text!r}")
    return int(text)


def add_sweep_arguments(add: Callable[..., object]) -> None:
    """`add` is a parser's `add_argument`. The scenario, --set, --out and --overwrite are common."""
    add(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=A,B,...",
        help="a dotted key and its values; the first such key runs along the plot's curves",
    )
    add("--seeds", type=_count, metavar="N", help="run each combination from N random starts")
    add("--jobs", type=_count, metavar="N", help="use at most N processes (default: all cores)")
