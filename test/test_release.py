"""The two promises, against what release 6739771 wrote. `release.py` saved it."""

import json

import numpy as np
import pytest
import release
import yaml
from helpers import DATA, table

from eso_consensus import load_scenario, simulate
from eso_consensus.core.link.packets import Packer
from eso_consensus.scenario.dump import dump_scenario

SAVED = DATA / "release_1"
RUNS = sorted(path.parent.name for path in SAVED.glob("*/outputs.csv"))
SOURCES = sorted(path.stem for path in SAVED.glob("sources/*.yaml"))


def saved(*path):
    return json.loads(SAVED.joinpath(*path).read_text())


def assert_holds(new, old, where=""):
    """All that `old` says, `new` says too."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where}.{key} is gone"
            assert_holds(new[key], value, f"{where}.{key}")
    else:
        assert new == (pytest.approx(old, abs=1e-9) if isinstance(old, float) else old), where


@pytest.mark.parametrize("run", RUNS)
def test_a_saved_run_repeats(run):
    result = simulate(load_scenario(SAVED / run / "scenario.yaml"))
    outputs = table(SAVED / run / "outputs.csv")
    np.testing.assert_allclose(result.outputs, outputs, rtol=0, atol=1e-9)
    assert np.array_equal(result.symbols, table(SAVED / run / "symbols.csv"))
    summary = saved(run, "summary.json")
    del summary["warnings"]  # the command adds those of the design
    assert_holds(result.summary(), summary)


@pytest.mark.parametrize("name", SOURCES)
def test_version_1_derives_what_it_did(name):
    scenario = load_scenario(SAVED / "sources" / f"{name}.yaml")
    complete = SAVED / name / "scenario.yaml"
    assert scenario == load_scenario(complete)
    assert_holds(yaml.safe_load(dump_scenario(scenario)), yaml.safe_load(complete.read_text()))


@pytest.mark.parametrize("name", ["hardware", "lossy", "bridge"])
def test_a_users_loop_gets_the_same_streams_and_commands(name):
    found = release.streams(load_scenario(SAVED / name / "scenario.yaml"))
    for agent, old in saved(name, "streams.json").items():
        assert found[agent]["values"] == old["values"]
        np.testing.assert_allclose(found[agent]["commands"], old["commands"], rtol=0, atol=1e-9)


def test_serial_packets_are_the_same_bytes():
    packer = Packer(["b", "c"], 1)
    for packet in saved("bridge", "packets.json"):
        assert packer.pack(packet["values"]).hex() == packet["bytes"]
        assert packer.feed(bytes.fromhex(packet["bytes"])) == [packet["values"]]


def test_exported_names_keep_their_arguments():
    now = release.python_names()
    for name, arguments in saved("interface.json")["python"].items():
        assert name in now
        if arguments is not None:
            assert now[name][: len(arguments)] == arguments, name
            if name not in ("Result", "Scenario"):  # their new fields come last, with defaults
                assert all("=" in new for new in now[name][len(arguments) :]), name


def test_commands_keep_their_flags():
    now = release.flags()
    for command, flags in saved("interface.json")["flags"].items():
        assert set(flags) <= set(now[command]), command
