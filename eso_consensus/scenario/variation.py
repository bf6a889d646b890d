"""The keys that a sweep varies, and their combinations."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import yaml

from .errors import ScenarioError
from .tree import read_tree

MAX_COMBINATIONS = 10_000
MAX_RUNS = 100_000  # combinations × seeds


class Variation(NamedTuple):
    key: str
    values: list[str]  # each as it was typed


Combination = dict[str, str]  # a value for each varied key


def read_variation(assignment: str) -> Variation:
    """Read `dotted.key=A,B,…`. A comma within brackets, braces or quotes belongs to its value."""
    key, _, text = (part.strip() for part in assignment.partition("="))
    if not (text and all(key.split("."))):
        mend = "as in protocol.max_symbol=1,2,4"
        raise ScenarioError(f"--vary {assignment}: expected dotted.key=A,B,..., {mend}.")
    as_list = f"[{text}]"
    read_tree(as_list, "--vary", key).sequence()  # refuses what is no YAML, or is too deep
    sequence = yaml.compose(as_list, yaml.SafeLoader)
    nodes = sequence.value if sequence else []
    values = [as_list[node.start_mark.index : node.end_mark.index] for node in nodes]
    if not values:
        raise ScenarioError(f"--vary {assignment}: there are no values. Give at least one.")
    return Variation(key, list(dict.fromkeys(values)))


def combinations(assignments: Iterable[str]) -> list[Combination]:
    """Every combination of the values. The last key changes fastest."""
    varied: dict[str, list[str]] = {}
    for key, values in map(read_variation, assignments):
        if key in varied:
            raise ScenarioError(f"--vary {key} is repeated. Give all its values at once.")
        if inner := next((other for other in varied if other.startswith(f"{key}.")), None):
            raise ScenarioError(f"--vary {key} would replace {inner}. Give {key} first.")
        varied[key] = values
    count = math.prod(map(len, varied.values()))
    if count > MAX_COMBINATIONS:
        raise ScenarioError(
            f"--vary: {count:,} combinations are more than {MAX_COMBINATIONS:,}. Use fewer values."
        )
    product = itertools.product(*varied.values())
    return [dict(zip(varied, values, strict=True)) for values in product]


def overrides_of(combination: Combination) -> list[str]:
    return [f"{key}={value}" for key, value in combination.items()]
