"""A result folder loses nothing, and a record takes no more memory as it grows."""

import gc
import math
import sys

import pytest
from helpers import summary
from recorded import Recorded

from eso_consensus import load_scenario, simulate
from eso_consensus.cli.main import main
from eso_consensus.report.events import Event

PAIR = "duration: 5\ngraph: {edges: [[a, b]]}\ndefaults: {plant: {model: chain, order: 1}}\n"
ROBOTS = {
    "graph": {"edges": [["a", "b"]]},
    "reference": {"value": 0, "pinned": ["a"]},
    "defaults": {"rate": 10, "speed_limit": 1, "hardware": {"interface": "velocity"}},
}


def feed(recorded, start, end, position):
    for sample in range(round(10 * start), round(10 * end)):
        now = sample / 10
        for track in recorded.tracks.values():
            track.hear_reading([position(now)], now)
        recorded.update(now + 1e-6 * bool(sample))
        if sample % 100 == 0:
            recorded.flush()


def test_a_long_record_takes_no_more_memory(tmp_path):
    """`scripts/benchmark record` does the same for ten hours."""
    recorded = Recorded(load_scenario(ROBOTS), tmp_path)
    blocks = []
    for start, end in (0, 60), (60, 600):
        feed(recorded, start, end, math.sin)
        gc.collect()
        blocks.append(sys.getallocatedblocks())
    assert blocks[1] - blocks[0] < 200  # a number for each row would be 5,400
    assert len(recorded.result().outputs) == 6000


@pytest.mark.parametrize(
    "path, converged",
    [
        (lambda time: min(0, time - 118), True),  # it arrives 2 s before the end
        (lambda time: min(0, time - 119.6), False),
        (lambda time: math.sin(time - 120), False),  # it only swings through
    ],
)
def test_robots_are_judged_on_their_last_job(tmp_path, path, converged):
    recorded = Recorded(load_scenario(ROBOTS), tmp_path)
    for event in Event(1, "a", "engaged"), Event(1, "b", "engaged"), Event(100, "", "goal", "0"):
        recorded.journal.add_event(event)
    feed(recorded, 0, 120, path)
    assert recorded.result().converged is converged


def test_report_takes_a_record_that_ends_in_the_middle_of_a_line(tmp_path, capsys):
    recorded = Recorded(load_scenario(ROBOTS), tmp_path)
    recorded.journal.add_event(Event(1, "a", "engaged"))
    recorded.journal.add_event(Event(2, "a", "warning", '=1+1, "text"\nof a user'))
    feed(recorded, 0, 10, lambda time: 0.0)
    recorded.flush()
    for name, rest in (
        ("outputs.csv", "10.0,0.1,0."),
        ("record.csv", "\0\0\0"),
        ("events.csv", "9,a,fa"),
    ):
        with (tmp_path / name).open("a") as file:
            file.write(rest)
    assert main(["report", str(tmp_path)]) == 0
    assert summary(tmp_path)["duration"] == 9.9 and "'=1+1" in (tmp_path / "events.csv").read_text()
    assert 'a: =1+1, "text" of a user' in summary(tmp_path)["warnings"]
    assert main(["report", str(tmp_path / "nowhere")]) == 2


@pytest.mark.parametrize("command", ["simulate", "check"])
@pytest.mark.parametrize("as_input", [True, False])
def test_a_users_own_scenario_is_never_replaced(write, tmp_path, capsys, command, as_input):
    own = write(PAIR)
    source = str(own) if as_input else "five_pendulums"
    assert main([command, source, f"--out={tmp_path}", "--overwrite"]) == 2
    assert own.read_text() == PAIR and "is not replaced" in capsys.readouterr().err


@pytest.mark.slow
def test_old_results_last_until_the_new_ones_exist(write, tmp_path):
    out = tmp_path / "out"
    arguments = ["simulate", str(write(PAIR)), f"--out={out}", "--overwrite"]
    assert main(arguments) == 0
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    broken = "from eso_consensus import Plant\nclass Late(Plant):\n    order = 1\n"
    write(
        broken + "    def derivative(self, x, u, w):\n        return [1 / (u == 0 or x[0] > 9)]\n",
        "late.py",
    )
    assert main([*arguments, "--set=defaults.plant={model: 'late:Late'}"]) == 1
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before

    assert main(["simulate", str(out / "scenario.yaml"), f"--out={out}", "--overwrite"]) == 0
    simulate(load_scenario(write(PAIR + "seed: 1"))).save(out, overwrite=True)
    assert {path.name for path in out.iterdir()} == before.keys()
    assert (out / "outputs.csv").read_bytes() != before["outputs.csv"]
