"""Jamming, cut edges, delays that vary, and what a silent neighbour counts for."""

import random
import runpy

import numpy as np
import pytest
from helpers import ROOT

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.sim.late_links import LateLinks
from eso_consensus.sim.loop import run_seeds

JAMMING = runpy.run_path(str(ROOT / "examples" / "jamming.py"))


def row(faults, **protocol):
    """Integrators a - b - c, which start at 0, 1 and 5."""
    return {
        "graph": {"edges": [["a", "b"], ["b", "c"]]},
        "duration": 20,
        "faults": faults,
        "protocol": {"period": 0.1, "gain": 1, "integral_gain": 0, **protocol},
        "defaults": {"rate": 20, "plant": {"model": "chain", "order": 1}},
        "agents": {
            n: {"plant": {"initial_state": [y]}} for n, y in zip("abc", (0, 1, 5), strict=True)
        },
    }


@pytest.mark.parametrize("share", [pytest.param(0.4, marks=pytest.mark.slow), 0.8])
def test_one_bit_agrees_under_jamming_within_the_range_of_the_starts(share):
    scenario = load_scenario(JAMMING["GROUP"] | {"faults": {"outages": JAMMING["jamming"](share)}})
    for result in run_seeds(scenario, 3, lambda _: True):
        starts = result.outputs[0]
        assert result.converged
        assert (
            np.abs(result.outputs - np.clip(result.outputs, min(starts), max(starts))).max() < 0.05
        )


def test_an_outage_that_repeats_equals_its_times_written_out():
    cut = {"duration": 0.75, "agents": ["c"]}
    once = [{"start": 1.05 + 2 * n, **cut} for n in range(10)]
    runs = [{"outages": once}, {"outages": [{"start": 1.05, "every": 2, **cut}]}]
    written, repeated = (simulate(load_scenario(row(faults))) for faults in runs)
    assert np.array_equal(written.outputs, repeated.outputs)
    labels = [part.get_label() for axes in repeated.plot().axes for part in axes.collections]
    assert "outage" in labels


def test_a_cut_edge_leaves_the_others():
    outage = {"start": 0, "duration": 99, "edges": [["c", "b"]]}
    result = simulate(load_scenario(row({"outages": [outage]})))
    assert result.outputs[-1] == pytest.approx([0.5, 0.5, 5], abs=0.05)


@pytest.mark.parametrize("quantized", [True, False])
def test_link_timeout_holds_a_silent_value_or_drops_it(quantized):
    def travel_of_c(timeout):
        faults = {"outages": [{"start": 1, "duration": 99}]}
        result = simulate(load_scenario(row(faults, link_timeout=timeout, quantized=quantized)))
        return result.outputs[20, 2] - result.outputs[-1, 2]

    assert abs(travel_of_c(0)) < 0.02 and travel_of_c(float("inf")) > 0.3


def test_a_delay_varies_within_its_range_and_keeps_the_order():
    links, delays, order = LateLinks(0.0, 0.5, 0.1, random.Random(0).random), set(), []
    for now in range(300):
        for _, _, sent in links.due():
            delays.add(now - sent)
            order.append(sent)
        assert links.keeps("a", "b", [now])
    assert delays == {1, 2, 3, 4, 5} and order == list(range(len(order)))
    varying, fixed = (simulate(load_scenario(row({"delay": d}))) for d in ([0, 0.4], 0))
    assert varying.converged and not np.allclose(varying.outputs, fixed.outputs, atol=0.01)


@pytest.mark.parametrize(
    "faults, message",
    [
        ({"delay": [0.4, 0.1]}, "least, most"),
        ({"delay": [-1, 0.1]}, "faults.delay"),
        ({"outages": [{"start": 0, "duration": 3, "every": 2}]}, "comes every 2 s"),
        ({"outages": [{"start": 0, "duration": 0, "every": 0}]}, "every"),
        ({"outages": [{"start": 0, "duration": 1, "edges": [["a", "c"]]}]}, "has no edge"),
        ({"outages": [{"start": 0, "duration": 1, "edges": [], "agents": ["a"]}]}, "both"),
    ],
)
def test_bad_values_get_clear_errors(faults, message):
    with pytest.raises(ScenarioError, match=message):
        load_scenario(row(faults))
