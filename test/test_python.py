"""Scenarios from dicts, the signals inside a run, and results that draw and save themselves."""

import inspect
import pickle
import runpy
import sys
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
import yaml
from helpers import ROOT, below, summary
from matplotlib.figure import Figure

import eso_consensus
from eso_consensus import Plant, ScenarioError, load_scenario, make_agent, simulate
from eso_consensus.cli.main import main
from eso_consensus.scenario.read import shipped_scenarios

RING = {"graph": {"shape": "ring", "size": 3}, "defaults": {"plant": {"model": "chain"}}}


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_dict_gives_what_its_file_gives(name, monkeypatch):
    path = shipped_scenarios()[name]
    monkeypatch.chdir(path.parent)  # a dict's paths are relative to the working directory
    data = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert load_scenario({"name": path.stem, **data}) == load_scenario(path)


@pytest.mark.parametrize(
    "change",
    [
        {"duraton": 3},
        {"duration": -1},
        {"duration": "soon"},
        {"seed": 1.5},
        {"graph": None},
        {"protocol": {"period": 5}},
        {"protocol": [1]},
        {"agents": {"nobody": {}}},
        {"defaults": {"plant": {"model": "chain", "initial_state": [1, 2, 3]}}},
    ],
    ids=str,
)
def test_a_dict_draws_the_message_of_its_file(change, write):
    messages = []
    for source in RING | change, write(yaml.safe_dump(RING | change)):
        with pytest.raises(ScenarioError) as caught:
            load_scenario(source)
        messages.append(str(caught.value).split(": ", 1))
    assert messages[0] == ["dict", messages[1][1]]


def test_a_dict_may_hold_arrays_tuples_numbers_as_names_and_paths(write, tmp_path, monkeypatch):
    data = {
        "graph": {"adjacency": np.ones((3, 3)) - np.eye(3)},
        "seed": np.int64(4),
        "defaults": {"command_limit": np.inf, "plant": {"model": "chain"}},
        "agents": {2: {"plant": {"initial_state": (np.float32(0.5), 1e-7)}}},
    }
    scenario = load_scenario(data, ["duration=2"])
    assert (scenario.seed, scenario.duration, len(scenario.graph.edges)) == (4, 2, 3)
    assert scenario.agents["agent_2"].plant.initial_state == (0.5, 1e-7) and "duration" not in data
    monkeypatch.chdir(tmp_path)
    graph = {"file": write("a b\nb c\n", "edges.txt").relative_to(tmp_path)}
    assert list(load_scenario(RING | {"graph": graph}).agents) == ["a", "b", "c"]


def test_what_no_file_could_hold_is_refused():
    class Hidden(Plant):
        pass

    endless = {}
    endless["protocol"] = endless
    for data, words in [
        (RING | {"seed": {1, 2}}, "seed: a scenario cannot hold this set"),
        (RING | {"defaults": {"plant": {"model": Hidden}}}, "plant.model: Hidden cannot be found"),
        (endless, "16 levels"),
        ([RING], "Give a path, a shipped name or a dict"),
    ]:
        with pytest.raises(ScenarioError, match=words):
            load_scenario(data)
    with pytest.raises(ScenarioError, match="Call load_scenario first"):
        simulate(RING)


def test_a_class_that_is_defined_anew_replaces_the_old_one(monkeypatch):
    for order in 1, 2:
        members = {"order": order, "derivative": lambda self, x, u, w: [*x[1:], u]}
        kind = type("Draft", (Plant,), members | {"__module__": __name__})
        monkeypatch.setattr(sys.modules[__name__], "Draft", kind, raising=False)
        scenario = load_scenario(RING | {"defaults": {"plant": {"model": kind}}})
        assert scenario.agents["agent_1"].order == order


def test_the_recorded_estimates_are_those_of_an_agent_that_sees_the_same_outputs():
    once_a_period = ["defaults.rate=100", "protocol.period=0.01", "duration=2"]
    scenario = load_scenario(RING, once_a_period)
    result = simulate(scenario, record=("estimates", "commands"))
    agents = {name: make_agent(scenario, name) for name in result.names}
    for outputs, estimates, commands in zip(
        result.outputs, result.estimates, result.commands, strict=True
    ):
        sent = {n: agents[n].measure(y) for n, y in zip(agents, outputs, strict=True)}
        for agent in agents.values():
            for other in agent.links():
                for value in sent[other]:
                    agent.receive(other, value)
        np.testing.assert_allclose([a.estimates for a in agents.values()], estimates, atol=1e-6)
        np.testing.assert_allclose([a.command() for a in agents.values()], commands, atol=1e-4)
    plain = simulate(scenario)
    assert np.array_equal(plain.outputs, result.outputs)
    assert plain.estimates is None and result.states is None


def test_signals_run_channel_by_channel_and_are_filled_up_with_nan():
    first_order = {"plant": {"order": 1, "disturbance": {"bias": [3, 4]}}}
    agents = {2: first_order, 3: {"feedback": "full_state"}}
    scenario = load_scenario(RING | {"channels": ["a", "b"], "duration": 3, "agents": agents})
    result = simulate(scenario, record=["estimates", "states"])
    a, b = result.outputs[-1, 2:4]
    np.testing.assert_allclose(result.estimates[-1, 1], [a, 3, b, 4, np.nan, np.nan], atol=1e-6)
    np.testing.assert_array_equal(result.states[-1, 1], [a, b, np.nan, np.nan])
    np.testing.assert_array_equal(result.states[:, 0, ::2], result.outputs[:, :2])
    np.testing.assert_array_equal(result.estimates[:, 2, [0, 1, 3, 4]], result.states[:, 2])


@pytest.mark.parametrize("name, seconds", [("formation", 4), ("three_arms", 2)])
def test_the_estimates_of_hardware_follow_its_outputs(name, seconds):
    """Both have got going by then. While a base speeds up, its estimate leads it by more."""
    result = simulate(load_scenario(name, [f"duration={seconds}"]), record=("estimates", "states"))
    agent = result.scenario.agents[result.names[0]]
    width = result.scenario.width
    estimated = result.estimates[-1, 0, :: agent.order + 1][:width]
    below(0.02, "error of the outputs' estimates", estimated - result.outputs[-1, :width])


def test_a_record_that_is_unknown_or_too_large_is_refused():
    with pytest.raises(ScenarioError, match="Did you mean estimates?"):
        simulate(load_scenario(RING), record="estimate")
    with pytest.raises(ScenarioError, match="Use a duration of at most 555555.4"):
        simulate(load_scenario(RING, ["duration=1e6"]), record="estimates")


def test_a_result_saves_the_files_of_the_command(tmp_path):
    assert main(["simulate", "five_pendulums", "--duration=2", f"--out={tmp_path / 'cli'}"]) == 1
    result = simulate(load_scenario("five_pendulums", ["duration=2"]), record="estimates")
    folder = pickle.loads(pickle.dumps(result)).save(tmp_path / "python")
    files = {path.name: path.read_bytes() for path in (tmp_path / "cli").iterdir()}
    assert len(files) == 6 and files == {name: (folder / name).read_bytes() for name in files}
    assert summary(folder)["warnings"]
    with np.load(folder / "signals.npz") as signals:
        assert np.array_equal(signals["estimates"], result.estimates)
    with pytest.raises(ScenarioError, match="overwrite=True"):
        result.save(folder)


def test_a_result_draws_itself_on_a_new_figure_or_on_yours():
    result = simulate(load_scenario(RING, ["duration=1"]))
    yours = Figure()
    assert result.plot(yours) is yours
    for figure in yours, result.plot():
        (outputs,) = [axes for axes in figure.axes if axes.get_title() == "outputs"]
        assert np.array_equal(outputs.lines[2].get_ydata(), result.outputs[:, 2])


def test_a_large_group_is_drawn_as_bands_around_its_median():
    result = simulate(load_scenario(RING, ["graph.size=41", "duration=25"]))
    (outputs,) = [axes for axes in result.plot().axes if axes.get_title() == "outputs"]
    ranked = np.sort(result.outputs, axis=1)
    assert outputs.lines[0].get_ydata() == pytest.approx(ranked[:, 20])
    for band, rank in zip(outputs.collections, (0, 4, 10), strict=True):
        corners = band.get_paths()[0].vertices
        for time, row in zip(result.time, ranked, strict=True):
            edges = corners[corners[:, 0] == time, 1]
            assert (edges.min(), edges.max()) == pytest.approx((row[rank], row[-1 - rank]))


def test_the_example_plots_an_estimate_that_follows_the_truth(tmp_path, monkeypatch):
    script = ROOT / "examples" / "look_inside.py"
    assert len(script.read_text(encoding="utf-8").splitlines()) < 40
    monkeypatch.chdir(tmp_path)
    truth, estimate = runpy.run_path(str(script), run_name="__main__")["axes"].lines
    settled = truth.get_xdata() > 1
    below(0.1, "error of F", (estimate.get_ydata() - truth.get_ydata())[settled])
    assert np.ptp(truth.get_ydata()[settled]) > 4 and (tmp_path / "estimate.png").exists()


def test_the_reference_names_every_public_name_and_member():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = list(eso_consensus.__all__)
    for kind in eso_consensus.Agent, eso_consensus.Plant, eso_consensus.Result:
        names += [name for name, _ in inspect.getmembers(kind)]
        names += [field.name for field in fields(kind)] if is_dataclass(kind) else []
    assert [name for name in names if name[0] != "_" and f"`{name}" not in page] == []
