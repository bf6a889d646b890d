import json
import signal
import subprocess
import sys

import numpy as np
import pytest
from helpers import DATA, PAPER, summary, table
from recorded import Recorded

from eso_consensus import load_scenario
from eso_consensus.cli.main import main


@pytest.mark.slow
def test_simulate_writes_files_that_agree_and_repeat(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    assert main(["simulate", str(DATA / "ring.yaml"), "--duration=20", f"--out={first}"]) == 0
    outputs, symbols, told = (
        table(first / "outputs.csv"),
        table(first / "symbols.csv"),
        summary(first),
    )
    assert outputs.shape == symbols.shape == table(first / "ideal.csv").shape == (201, 8)
    assert (first / "outputs.csv").read_text().startswith("time,agent_1,agent_2,")
    assert (first / "report.png").read_bytes().startswith(b"\x89PNG")
    spreads = np.ptp(outputs, axis=1)
    assert told["spread"] == pytest.approx(spreads[150:].max(), rel=0.01)  # also between the rows
    assert told["settling_time"] == pytest.approx(0.1 * (np.flatnonzero(spreads > 0.05)[-1] + 1))
    assert told["symbols"]["information_bits"] == np.count_nonzero(symbols)
    assert told["symbols"]["messages"] == 1600 + told["symbols"]["link_control"]
    assert main(["simulate", str(first / "scenario.yaml"), f"--out={second}"]) == 0
    assert (first / "outputs.csv").read_bytes() == (second / "outputs.csv").read_bytes()


def test_earlier_results_are_replaced_only_when_asked(tmp_path):
    (tmp_path / "outputs.csv").write_text("mine")
    command = ["simulate", "five_pendulums", "--duration=1", f"--out={tmp_path}"]
    assert main(command) == 2 and (tmp_path / "outputs.csv").read_text() == "mine"
    assert main([*command, "--overwrite"]) == 1 and len(table(tmp_path / "outputs.csv")) == 21


def test_a_title_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "five_pendulums", "--duration=1", r"--set=name=../$\oops$"]) == 1
    assert len(list(tmp_path.glob("results/*/report.png"))) == 1


def test_a_dangling_results_link_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").symlink_to(tmp_path / "gone")
    assert main(["simulate", "five_pendulums"]) == 2


def test_seeds_report_the_distribution(tmp_path):
    assert main(["simulate", "five_pendulums", "--seeds=5", f"--out={tmp_path}"]) == 0
    rows, told = table(tmp_path / "seeds.csv"), summary(tmp_path)
    assert told["seeds"]["converged"] == rows[:, 0].sum() == 5
    assert told["seeds"]["spread"]["median"] == pytest.approx(np.median(rows[:, 1]), rel=1e-4)
    assert told["spread"] == told["seeds"]["spread"]["max"]


@pytest.mark.slow
def test_a_diverged_run_still_writes_strict_json(tmp_path):
    wrong = "--set=agents.p2.plant.input_gain=-100"
    assert main(["simulate", "five_pendulums", wrong, f"--out={tmp_path}"]) == 1
    assert summary(tmp_path)["spread"] is None and (tmp_path / "report.png").exists()


@pytest.mark.slow
def test_check_gives_the_papers_numbers(capsys):
    assert main(["check", str(PAPER)]) == 0
    text = capsys.readouterr().out
    assert "λ2 = 1.5858" in text and "K1 = 8.84" in text
    assert main(["check", "paper/one_bit", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [round(found["theorems"][key], 4) for key in ("T_m", "gamma")] == [0.0247, 0.9881]
    assert found["bit_rate"] == pytest.approx(1 / 0.015)
    assert [warning[:2] for warning in found["warnings"]] == ["M3", "M4"]  # too low for this start


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "nothing.yaml"],
        ["check", "five_pendulums", "--duration=-1"],
        ["identify", "five_pendulums", "p1"],
        ["identify", str(DATA / "hardware.yaml"), "left", "--move=0.001"],
        ["run", str(DATA / "hardware.yaml"), "--stand-ins", "--set=use_sim_time=true"],
        ["simulate", "five_pendulums", "--duration=inf"],
        ["simulate", "five_pendulums", f"--out={PAPER}"],
        ["run", "five_pendulums", "--only=p9"],
        ["run", "five_pendulums", "--speed=nan"],
        ["run", "five_pendulums", "--namespace=1-a"],
        ["run", "paper/full_information"],
    ],
)
def test_bad_input_gives_one_line_and_status_2(arguments, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: ") and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_ctrl_c_keeps_a_simulations_results(tmp_path):
    arguments = ["simulate", "five_pendulums", "--duration=50000", f"--out={tmp_path}"]
    command = [sys.executable, "-m", "eso_consensus", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()  # the first line of progress
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert 0 < summary(tmp_path)["duration"] < 50000


@pytest.mark.parametrize("names, until, verdict", [(5, 99, True), (2, 99, None), (5, 10, False)])
def test_no_consensus_is_claimed_for_outputs_that_were_not_seen(names, until, verdict, tmp_path):
    scenario = load_scenario("five_pendulums", ["timing=real_time"])
    recording = Recorded(scenario, tmp_path, list(scenario.agents)[:names])
    for now in np.arange(0, 21, 0.02):
        for name, track in recording.tracks.items():
            if name != "p1" or now < until:
                track.hear_reading([1.0], now)
        recording.update(now)
    assert recording.recording.complete and recording.result().converged is verdict


def test_equal_readings_of_a_coarse_sensor_are_no_consensus(tmp_path):
    scenario = load_scenario(
        "five_pendulums", ["timing=real_time", "agents.p3.plant.resolution=0.2"]
    )
    recording = Recorded(scenario, tmp_path)
    for track in recording.tracks.values():
        track.hear_reading([1.0], 0.0)
    recording.update(0.0)
    assert (recording.result().spread, recording.result().converged) == (0, False)
