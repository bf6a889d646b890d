"""`sweep`: its table, its plot, and how it ends."""

import csv
import io
import sys

import numpy as np
import pytest

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.cli.main import _parser, main
from eso_consensus.cli.sweep import sweep
from eso_consensus.report.sweep_figure import draw_sweep
from eso_consensus.report.sweep_table import Row, write_rows
from eso_consensus.scenario.variation import combinations
from eso_consensus.sim.loop import run_seeds

GROUP = """
name: $x^{ costs
graph: {shape: path, size: 3}
duration: 12
protocol: {period: 0.1}
defaults: {rate: 50, plant: {model: chain}}
"""
FRAGILE = """
import os
from eso_consensus import Plant

class Fragile(Plant):
    order = 1
    def __init__(self, trouble=""):
        self.trouble, self.calls = trouble, 0
    def derivative(self, x, u, w):
        self.calls += 1
        if self.calls > 500 and self.trouble:
            {"raises": lambda: 1 / 0, "exits": lambda: os._exit(3)}[self.trouble]()
        return [u]
"""


@pytest.fixture
def run(write, tmp_path):
    def run(*arguments, stop=False):
        words = ["sweep", str(write(GROUP)), f"--out={tmp_path / 'out'}", *arguments]
        options = _parser().parse_args(words)
        options.stop = stop
        return sweep(options)

    return run


def rows_in(folder):
    with (folder / "sweep.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_each_combination_is_a_row_that_equals_its_own_run(run, write, tmp_path):
    varied = "--vary=protocol.max_symbol=1,4,99", "--vary=protocol.quantized=true,false"
    assert run(*varied, "--vary=defaults.plant.input_gain=1,-1") == 0
    rows = rows_in(tmp_path / "out")
    assert [row["status"] for row in rows] == ["converged", "diverged"] * 4 + ["invalid"] * 4
    assert [row["converged"] for row in rows] == ["1", "0"] * 4 + ["0"] * 4
    assert [row["bits_per_second"] for row in rows[::2]] == ["10", "640", "30", "640", "", ""]
    assert "diverged" in rows[1]["note"] and "--vary: protocol.max_symbol: 99" in rows[8]["note"]
    alone = simulate(load_scenario(write(GROUP), ["protocol.max_symbol=4"]))
    assert float(rows[4]["spread"]) == pytest.approx(alone.spread, rel=1e-5)
    assert float(rows[4]["settling_time"]) == alone.settling_time
    used = 3 * np.count_nonzero(alone.symbols) / 3 / 12  # bits a symbol, agents, seconds
    assert float(rows[4]["used_bits_per_second"]) == pytest.approx(used, rel=1e-5)
    assert (tmp_path / "out" / "sweep.png").read_bytes().startswith(b"\x89PNG")

    with pytest.raises(ScenarioError, match="--overwrite"):
        run("--vary=seed=1")
    assert rows_in(tmp_path / "out") == rows


def test_seeds_that_are_shared_among_processes_are_each_run_once(run, write, tmp_path):
    assert run("--vary=duration=7", "--seeds=7", "--set=seed=3") == 0
    (row,) = rows_in(tmp_path / "out")
    scenario = load_scenario(write(GROUP), ["duration=7", "seed=3"])
    results = list(run_seeds(scenario, 7, lambda _: True))
    spreads = sorted(result.spread for result in results)
    share = np.mean([result.converged for result in results])
    assert 0 < share < 1 and (row["runs"], row["status"]) == ("7", "not converged")
    found = [float(row[column]) for column in ("converged", "spread", "worst_spread")]
    assert found == pytest.approx([share, spreads[3], spreads[6]], rel=1e-4)


@pytest.mark.slow
def test_an_interrupted_sweep_keeps_its_rows(run, tmp_path, capsys):
    class OnceThereIsARow:
        def __bool__(self):
            return bool(rows_in(tmp_path / "out"))

    assert run("--vary=duration=12,100000,100001", stop=OnceThereIsARow()) == 1
    (row,) = rows_in(tmp_path / "out")
    assert (row["duration"], row["status"]) == ("12", "converged")
    assert "Stopped after 1 of 3" in capsys.readouterr().out
    assert (tmp_path / "out" / "sweep.png").exists()


def test_a_plant_that_raises_is_a_row_and_one_that_exits_loses_none(run, write, tmp_path, capsys):
    write(FRAGILE, "fragile.py")
    plant = '--set=defaults.plant={model: "fragile:Fragile"}'
    assert run(plant, "--vary=defaults.plant.trouble=raises,'',exits", "--jobs=1") == 1
    sys.modules.pop("fragile")
    raised, sound = rows_in(tmp_path / "out")
    assert (raised["status"], sound["status"]) == ("error", "converged")
    assert "Fragile.derivative raised ZeroDivisionError" in raised["note"]
    assert "a worker process died" in capsys.readouterr().err


HUNDRED = ",".join(map(str, range(1, 101)))


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["--vary=protocol.max_symbl=1,2"], "Did you mean max_symbol?"),
        (["--vary=duration"], "expected dotted.key=A,B"),
        (["--vary=duration=1,,2"], "not YAML"),
        (["--vary=duration=" + "[" * 20 + "]" * 20], "16 levels"),
        (["--vary=duration=.inf"], "Give a finite duration"),
        (["--vary=seed=1", "--vary=seed=2"], "is repeated"),
        (["--vary=graph.size=3", "--vary=graph={shape: ring}"], "would replace graph.size"),
        ([f"--vary={key}={HUNDRED}" for key in "abcdef"], "1,000,000,000,000 combinations"),
        ([f"--vary=duration={HUNDRED}", "--seeds=1001"], "100,100 runs"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(run, tmp_path, arguments, words):
    with pytest.raises(ScenarioError) as caught:
        run(*arguments)
    assert words in str(caught.value) and not (tmp_path / "out").exists()


def test_commas_within_a_value_stay_there():
    found = combinations(["k=[4, 4],{a: é, b: 2}, 'x,y',own:Law"])
    assert [one["k"] for one in found] == ["[4, 4]", "{a: é, b: 2}", "'x,y'", "own:Law"]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_users_text_stays_text_in_the_table_and_the_plot(tmp_path):
    texts = ["=1+1", "-2", "@x", '$\\frac{", $']
    rows = [Row({"name": text}, "converged", "", 1, 1.0, 0.1, 2, 0.1, 2, 10) for text in texts]
    write_rows(tmp_path / "sweep.csv", ["name"], rows)
    assert [row["name"] for row in rows_in(tmp_path)] == ["'=1+1", "-2", "'@x", texts[3]]
    draw_sweep(texts[3], rows).savefig(io.BytesIO())


@pytest.mark.parametrize(
    "bits, label, places", [((10, 30), "bits per second", [10, 30]), ((10, 10), "gain", [1, 4])]
)
def test_the_plot_is_against_bits_only_if_the_first_key_changes_them(bits, label, places):
    rows = [
        Row({"gain": value}, "converged", "", 1, 1.0, spread, time, spread, time, rate)
        for value, spread, time, rate in zip("14", (0.2, 0.1), (7, 5), bits, strict=True)
    ]
    times, spreads = draw_sweep("group", rows).axes
    assert times.get_xlabel().startswith(label)
    assert times.lines[0].get_xydata().T.tolist() == [places, [7, 5]]
    assert spreads.lines[0].get_xydata().T.tolist() == [places, [0.2, 0.1]]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_sweep_with_no_finite_figure_is_still_drawn():
    lost = [Row({"a": "1"}, "diverged", "", 1, 0.0, *[np.inf] * 4, 10)]
    for rows in [], lost:
        picture = io.BytesIO()
        draw_sweep("group", rows).savefig(picture)
        assert picture.getvalue().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_command_as_typed_writes_its_table_and_its_plot(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["sweep", str(write(GROUP)), "--vary", "protocol.max_symbol=1,4"]) == 0
    assert {path.name for path in tmp_path.glob("results/*/*")} == {"sweep.csv", "sweep.png"}
