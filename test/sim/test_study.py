"""Sweeps from Python, seeds, every sample, and plants that are batched without a flag."""

import csv
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import yaml

from eso_consensus import Plant, ScenarioError, load_scenario, simulate, sweep
from eso_consensus.cli.main import main
from eso_consensus.plants.batching import Batched, stack

GROUP = {
    "graph": {"shape": "path", "size": 3},
    "duration": 12,
    "protocol": {"period": 0.1},
    "defaults": {"rate": 50, "plant": {"model": "chain"}},
}
STATED = GROUP | {"agents": {i: {"plant": {"initial_state": [i, 0]}} for i in (1, 2, 3)}}


@pytest.mark.slow
def test_the_rows_are_those_of_the_command_on_any_executor(write, tmp_path):
    path = write(yaml.safe_dump(GROUP))
    varied = "--vary=protocol.max_symbol=1,4"
    assert main(["sweep", str(path), varied, "--seeds=4", f"--out={tmp_path / 'out'}"]) == 0
    written = list(csv.DictReader((tmp_path / "out" / "sweep.csv").read_text().splitlines()))
    study = path, {"protocol.max_symbol": np.array([1, 4])}, 4
    rows = sweep(*study)
    assert [list(row) for row in rows] == [list(row) for row in written]
    for row, line in zip(rows, written, strict=True):
        assert row["spread"] == pytest.approx(float(line["spread"]), rel=1e-5)
    with ThreadPoolExecutor(1) as executor:
        assert sweep(*study, executor=executor) == rows


def test_a_changed_seed_never_silently_repeats_a_run():
    with ThreadPoolExecutor(1) as executor:
        rows = sweep(load_scenario(STATED), {"seed": [1, 2]}, executor=executor)
    assert rows[0]["spread"] != rows[1]["spread"]
    replaced = simulate(replace(load_scenario(GROUP), seed=5))
    assert np.array_equal(
        replaced.outputs[0], simulate(load_scenario(GROUP, ["seed=5"])).outputs[0]
    )
    for scenario in load_scenario(STATED, ["seed=5"]), replace(load_scenario(STATED), seed=5):
        assert "the seed changes nothing" in simulate(scenario).warnings[-1]


@pytest.mark.parametrize(
    "keys", [{"seeds": 0}, {"vary": {"duration": 3}}, {"vary": {"duraton": [3]}}], ids=str
)
def test_a_slip_is_refused(keys):
    with pytest.raises(ScenarioError):
        sweep(GROUP, **keys)


@pytest.mark.parametrize("extra", [{}, {"faults": {"loss": 0}}], ids=["lockstep", "real time"])
def test_every_sample_is_kept_on_request(extra, tmp_path):
    scenario = load_scenario(STATED | extra)
    plain = simulate(scenario)
    result = simulate(scenario, record=("samples", "states", "values", "scales"))
    assert result.time[1] == pytest.approx(0.02) and result.converged
    assert np.array_equal(result.outputs[::5], plain.outputs)
    assert result.used_bits_per_second == pytest.approx(plain.used_bits_per_second)
    speeds = result.states[:, :, 1]  # of double integrators
    assert np.diff(speeds, axis=0) == pytest.approx(0.02 * result.commands[:-1], abs=1e-9)
    steps = np.diff(result.values, axis=0)[100:]
    assert steps == pytest.approx((result.scales[:-1] * result.symbols[1:])[100:], abs=1e-9)
    assert set(np.load(result.save(tmp_path / "out") / "signals.npz")) >= {"values", "scales"}


class Own(Plant):
    order = 2

    def __init__(self, way, k):
        self.way, self.k, self.calls = way, k, 0

    def derivative(self, x, u, w):
        self.calls += self.way == "counts"
        force = {
            "numpy": lambda: np.sin(x[0]),
            "math": lambda: math.sin(x[0]),
            "norm": lambda: np.linalg.norm(x),
            "counts": lambda: self.calls,
            "rare": lambda: 5.0 * np.any(np.abs(x[0] - 77.7) < 0.01),
        }[self.way]()
        return x[1], u + w - self.k * force


def own_plants(way):
    plant = load_scenario(GROUP).agents["agent_1"].plant
    return stack(Own, [replace(plant, parameters={"way": way, "k": k}) for k in range(20)])


@pytest.mark.parametrize("way", ["numpy", "math", "norm", "counts"])
def test_a_plant_is_batched_only_if_that_changes_nothing(way):
    model = own_plants(way)
    assert isinstance(model, Batched) == (way == "numpy")
    x = np.random.default_rng(1).normal(size=(2, 20))
    expected = [Own(way, k).derivative(x[:, k], 1.0, 0.5) for k in range(20)]
    assert np.transpose(model.derivative(x, np.ones(20), 0.5)) == pytest.approx(np.array(expected))


def test_a_difference_during_the_run_ends_the_batching():
    model, x = own_plants("rare"), np.zeros((2, 20))
    x[0, 19] = 77.7
    rates = [model.derivative(x, np.zeros(20), 0.0) for _ in range(30)]
    assert list(rates[-1][1]) == [0] * 19 + [-95]
