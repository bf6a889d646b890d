"""The two promises, against what the releases 6739771, bcfaf3d and c688ac7 saved.

`release.py` saved the first, `release_2.py` the second, and `eso-consensus simulate` the third.
Each folder `manual` has the scenarios, programs and commands that its release's manual showed.
"""

import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
import release
import release_2
import yaml
from helpers import DATA, below, table

from eso_consensus import load_scenario, make_agent, simulate
from eso_consensus.cli.main import _parser as command_parser
from eso_consensus.links.line import Packet
from eso_consensus.links.packets import Packer
from eso_consensus.ros.entry import _parser as node_parser
from eso_consensus.scenario.dump import dump_scenario
from eso_consensus.scenario.links import make_line

FIRST, SECOND = DATA / "release_1", DATA / "release_2"
RUNS = sorted(path.parent for path in DATA.glob("release_*/*/outputs.csv"))
SOURCES = sorted(DATA.glob("release_*/sources/*.yaml"))
STREAMS = sorted(DATA.glob("release_*/*/streams.json"))
MANUALS = sorted(DATA.glob("release_*/manual"))
OLD_DEFAULT = ["on_member_loss=go_on"]  # a group that stops together also sends notices
every_manual = pytest.mark.parametrize("manual", MANUALS, ids=lambda path: path.parent.name)


def short(path):
    return str(path.relative_to(DATA))


def saved(path):
    return json.loads(path.read_text())


def assert_holds(new, old, where=""):
    """All that `old` says, `new` says too."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where}.{key} is gone"
            assert_holds(new[key], value, f"{where}.{key}")
    else:
        assert new == (pytest.approx(old, abs=1e-9) if isinstance(old, float) else old), where


def test_a_saved_rehearsal_of_bases_opens_and_goes_the_same_way():
    """Bases steer and avoid each other in another way than they did, so it does not repeat."""
    run = SECOND / "bases"
    result = simulate(load_scenario(run / "scenario.yaml"))
    old = table(run / "outputs.csv")
    assert result.outputs.shape == old.shape and not result.faults
    np.testing.assert_allclose(result.outputs[0], old[0], rtol=0, atol=1e-9)
    below(0.4, "distance from the saved run's end, after 2 m", result.outputs[-1] - old[-1])
    assert saved(run / "summary.json").keys() <= result.summary().keys()


@pytest.mark.parametrize("run", [run for run in RUNS if run.name != "bases"], ids=short)
def test_a_saved_run_repeats(run):
    scenario = load_scenario(run / "scenario.yaml")
    if scenario.on_member_loss == "hold":
        outputs = simulate(scenario).outputs
        np.testing.assert_allclose(outputs, table(run / "outputs.csv"), rtol=0, atol=1e-9)
    result = simulate(load_scenario(run / "scenario.yaml", OLD_DEFAULT))
    np.testing.assert_allclose(result.outputs, table(run / "outputs.csv"), rtol=0, atol=1e-9)
    assert np.array_equal(result.symbols, table(run / "symbols.csv"))
    summary = saved(run / "summary.json")
    del summary["warnings"]  # the command adds those of the design
    assert_holds(replace(result, peaks=None).summary(), summary)  # its verdict saw only the rows
    assert result.converged == summary["converged"]


# A simulated plant's values now come from the loop's model, and so differ from a release's.
# Behind a hand, a file that gives no gains gets quicker ones than bcfaf3d derived.
# A base that is given no ramp gets a gentler one, on which its wheels grip.
@pytest.mark.parametrize(
    "source", [s for s in SOURCES if s.stem in ("hardware", "servos", "cold_start")], ids=short
)
def test_a_file_derives_what_it_did(source):
    complete = source.parents[1] / source.stem / "scenario.yaml"
    # c688ac7 wrote a lidar's pose of zeros for every robot. Today an unstated one is looked up.
    stated = ["defaults.hardware.scan_pose=[0, 0, 0]"] * ("scan_pose" in complete.read_text())
    scenario = load_scenario(source, stated)
    assert scenario == load_scenario(complete)
    assert_holds(yaml.safe_load(dump_scenario(scenario)), yaml.safe_load(complete.read_text()))


@pytest.mark.parametrize("source", SOURCES, ids=short)
def test_a_releases_file_opens_and_is_saved_whole(source, write):
    scenario = load_scenario(source)
    assert load_scenario(write(dump_scenario(scenario))) == scenario


def test_the_streams_of_saved_bases_still_decode():
    """Each holds checks on the encoder's state, which a decoder that differed would fail."""
    scenario = load_scenario(SECOND / "bases" / "scenario.yaml")
    streams = saved(SECOND / "bases" / "streams.json")
    for name in scenario.agents:
        agent = make_agent(scenario, name)
        for other in agent.links():
            statuses = []
            for value in streams[other]["values"]:
                agent.receive(other, value)
                statuses.append(agent.links()[other])
            assert set(statuses[statuses.index("in step") :]) == {"in step"}
    assert release_2.streams(scenario).keys() == streams.keys()


@pytest.mark.parametrize("file", [f for f in STREAMS if f.parent.name != "bases"], ids=short)
def test_a_users_loop_gets_the_same_streams_and_commands(file):
    program = release if FIRST in file.parents else release_2
    found = program.streams(load_scenario(file.with_name("scenario.yaml"), OLD_DEFAULT))
    for agent, old in saved(file).items():
        assert found[agent]["values"] == old["values"]
        np.testing.assert_allclose(found[agent]["commands"], old["commands"], rtol=0, atol=1e-9)


def test_serial_packets_are_the_same_bytes():
    packer = Packer(["b", "c"], 1)
    for packet in saved(FIRST / "bridge" / "packets.json"):
        assert packer.pack(packet["values"]).hex() == packet["bytes"]
        assert packer.feed(bytes.fromhex(packet["bytes"])) == [packet["values"]]


def test_a_shared_lines_packets_are_the_same_bytes():
    line = make_line(load_scenario(SECOND / "radio" / "scenario.yaml"))
    for old in saved(SECOND / "radio" / "packets.json"):
        end, stop, counts, age = old["packet"]
        packet = Packet(end, stop, tuple(counts), age)
        assert line.pack(packet).hex() == old["bytes"]
        assert line.unpack(bytes.fromhex(old["bytes"])) == packet


@pytest.mark.parametrize("path", sorted(DATA.glob("release_*/manual/*.yaml")), ids=short)
def test_a_manuals_scenario_opens_and_runs(path):
    assert np.isfinite(simulate(load_scenario(path, ["duration=1"])).outputs).all()


@pytest.mark.parametrize("path", sorted(DATA.glob("release_*/manual/*.py.txt")), ids=short)
def test_a_manuals_program_runs(path):
    names = {}
    exec(path.read_text(encoding="utf-8"), names)
    assert names["result"].converged


@every_manual
def test_a_manuals_commands_are_understood(manual):
    for line in (manual / "commands.txt").read_text(encoding="utf-8").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        parser = command_parser() if program == "eso-consensus" else node_parser()
        assert arguments[0] in vars(parser.parse_args(arguments)).values()
