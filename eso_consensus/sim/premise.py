"""Theorem 2's premise on the observer's bounds: M_m ≥ sup|ϱ*_m|, for m = 1 … r + 1."""

import math
from dataclasses import replace

import numpy as np

from ..design.review import Condition
from ..plants.catalog import model_class
from ..plants.models import Plant
from ..scenario.channels import split
from ..scenario.resolved import AgentSpec, Scenario
from .counterpart import has_counterpart, largest_derivatives
from .loop import run_together

LONGEST_LOOK = 2000  # periods. The peaks come early


def bound_conditions(scenario: Scenario) -> list[Condition]:
    """One for each m that has a finite bound, with the channel that has the least margin."""
    specs = [spec for name in scenario.agents for spec in split(scenario, name)]
    bounded = [
        spec.feedback == "observer" and min(spec.observer.bounds) < math.inf for spec in specs
    ]
    if not (any(bounded) and has_counterpart(scenario)):
        return []
    periods = int(min(scenario.periods, LONGEST_LOOK))
    derivatives = largest_derivatives(scenario, periods)
    unknowns = _largest_unknown_dynamics(scenario, periods)
    pairs: dict[int, list[tuple[float, float]]] = {}  # for each m, of a bound and its peak
    for column in np.flatnonzero(bounded).tolist():
        peaks = [*derivatives[column], *unknowns[column : column + 1]]
        for m, pair in enumerate(zip(specs[column].observer.bounds, peaks, strict=False), 1):
            if pair[0] < math.inf:
                pairs.setdefault(m, []).append(pair)
    return [_condition(m, *max(pairs[m], key=lambda p: p[1] / p[0])) for m in sorted(pairs)]


def _condition(m: int, bound: float, peak: float) -> Condition:
    holds = bound >= peak
    mend = "" if holds else f"Set item {m} of observer.bounds to {1.1 * peak:.3g}."
    return Condition(f"M{m} ≥ sup|ϱ*{m}|", bound, peak, bound - peak, holds, mend)


def _largest_unknown_dynamics(scenario: Scenario, periods: int) -> list[float]:
    """sup|F| along y*, for each channel. It is empty unless a run with full information tells."""
    if not all(_can_know_all(scenario, spec) for spec in scenario.agents.values()):
        return []
    agents = {name: replace(spec, feedback="full_state") for name, spec in scenario.agents.items()}
    (result,) = run_together(
        [replace(scenario, agents=agents)], periods=periods, record=["estimates"]
    )
    assert result.estimates is not None
    peaks = np.abs(result.estimates).max(axis=0)
    return [
        float(peaks[agent, (spec.order + 1) * (channel + 1) - 1])
        for agent, spec in enumerate(agents.values())
        for channel in range(scenario.width)
    ]


def _can_know_all(scenario: Scenario, spec: AgentSpec) -> bool:
    model = model_class(spec.simulated.model, scenario.python_path)
    papers_law = not (spec.anchor_gain or scenario.protocol.integral_gain or spec.simulated.delay)
    return papers_law and model.normal_form is not Plant.normal_form
