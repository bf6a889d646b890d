"""A whole group's paths, checked against the robots' limits and their clearance."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..robots.group import TRACKING_ERROR, clearance_between, safety_margin
from ..scenario.errors import ScenarioError
from ..scenario.path_table import PathTable
from ..scenario.resolved import Scenario
from ..scenario.topology import links_across
from .path import Path, eased, pace_together

LEAD_IN_POINTS = 200
SHIFTS = 9  # for which two robots are compared, from one being ahead by the lead to the other


class Plan(NamedTuple):
    paths: Mapping[str, Path]
    checksum: int

    @property
    def any_path(self) -> Path:
        """All have the same duration and pace."""
        return next(iter(self.paths.values()))


def make_plan(scenario: Scenario, table: PathTable) -> Plan:
    paths = {
        name: Path(scenario, name, table, table.positions_of(scenario, name))
        for name in scenario.agents
    }
    pace_together(list(paths.values()))
    plan = Plan(paths, table.checksum(scenario))
    step = plan.any_path.step
    places = {name: path.derivatives[:, 0] for name, path in paths.items()}
    if breach := _breach(scenario, plan, places, step, may_start_near=False):
        index, problem = breach
        row = int(np.abs(table.times - table.times[0] - index * step).argmin())
        raise table.error(row, problem)
    return plan


def lead_in_time(plan: Plan, outputs: Mapping[str, Sequence[float]]) -> float:
    paths = plan.paths
    return max(paths[n].limits.lead_in_time(gap_to_start(paths[n], outputs[n])) for n in outputs)


def gap_to_start(path: Path, outputs: Sequence[float] | np.ndarray) -> np.ndarray:
    """An angle that wraps takes the nearest turn."""
    gaps = zip((path.start - outputs).tolist(), path.limits.turns.tolist(), strict=True)
    return np.array([math.remainder(gap, turn) if turn else gap for gap, turn in gaps])


def require_clear_lead_in(
    scenario: Scenario, plan: Plan, outputs: Mapping[str, Sequence[float]]
) -> None:
    """The robots go straight from these `outputs` to the starts of their paths."""
    if not (seconds := lead_in_time(plan, outputs)):
        return
    shares = np.array([eased(share)[0] for share in np.linspace(0, 1, LEAD_IN_POINTS)])[:, None]
    places = {n: outputs[n] + shares * gap_to_start(plan.paths[n], outputs[n]) for n in outputs}
    if breach := _breach(scenario, plan, places, seconds / LEAD_IN_POINTS, may_start_near=True):
        raise ScenarioError(f"on the straight way to the path's start, {breach[1]}")


def _breach(
    scenario: Scenario,
    plan: Plan,
    places: Mapping[str, np.ndarray],
    step: float,
    may_start_near: bool,
) -> tuple[int, str] | None:
    """The first point at which two bodies can come too near, if one is ahead by the lead."""
    bodies = {name: body for name in places if (body := plan.paths[name].limits.body)}
    lead = scenario.protocol.lead * links_across(scenario) / step if len(bodies) > 1 else 0.0
    found = []
    for a, b in itertools.combinations(bodies, 2):
        dimensions, other = (places[name].shape[1] - bodies[name].oriented for name in (a, b))
        clearance = clearance_between(scenario, a, b)
        if dimensions != other or not clearance:  # a multirotor passes over a base
            continue
        stretch = np.maximum(bodies[a].stretch or 1.0, bodies[b].stretch or 1.0)
        first, second = (places[name][:, :dimensions] / stretch for name in (a, b))
        indices = np.arange(len(first))
        distances = np.full(len(first), np.inf)
        for shift in np.linspace(-lead, lead, SHIFTS).round().astype(int):
            shifted = second[np.clip(indices + shift, 0, len(first) - 1)]
            distances = np.minimum(distances, np.linalg.norm(first - shifted, axis=1))
        trailing = max(plan.paths[name].limits.following_errors[0] for name in (a, b))
        needed = clearance + safety_margin(scenario, a, b) - TRACKING_ERROR + trailing
        least = min(needed, distances[0] - TRACKING_ERROR / 4) if may_start_near else needed
        if may_start_near and distances[0] < clearance / 2:
            least = needed  # they cannot really stand so near, so an origin is wrong
        if distances.min() < least:
            problem = (
                f"{a} and {b} can come within {distances.min():.3g}, and they need {needed:.3g} "
                f"to keep a clearance of {clearance:g}. Part their ways, or let one pass later."
            )
            found.append((int((distances < least).argmax()), problem))
    return min(found, default=None)
