"""Tells a group that has come to rest from one whose outputs agree while they all leave."""

import numpy as np

from ..scenario.resolved import Scenario

HARDLY_SLOWING = 0.8  # of one eighth's travel, that the next still covers
GAINING_SPEED = 1.05


def runs_away(scenario: Scenario, starts: np.ndarray, means: np.ndarray) -> bool:
    """`starts` are the values as [agent, channel], and `means` their mean as [row, channel].

    It runs away if it has left the range of its starts, and moves on outwards through the last
    half of the run, by more than the tolerance in the last quarter and hardly slowing.
    """
    marks = means[np.linspace((len(means) - 1) / 2, len(means) - 1, 5).round().astype(int)]
    above = marks[-1] > starts.max(axis=0) + scenario.tolerance
    below = marks[-1] < starts.min(axis=0) - scenario.tolerance
    travel = np.diff(marks, axis=0) * (1.0 * above - below)  # outwards, in each eighth
    # A user's law may mean the group to move on at a steady speed.
    share = GAINING_SPEED if ":" in scenario.protocol.coupling.law else HARDLY_SLOWING
    steady = (travel > 0).all(axis=0) & (travel[-1] > share * travel[-2])
    return bool((steady & (travel[-2:].sum(axis=0) > scenario.tolerance)).any())
