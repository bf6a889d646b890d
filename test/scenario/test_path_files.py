"""Path files as people save them."""

import numpy as np
import pytest

from eso_consensus import ScenarioError, load_scenario
from eso_consensus.scenario.path_table import MAX_ROWS, read_path

GROUP = {
    "agree_on": "progress",
    "graph": {"edges": [["a", "b"]]},
    "channels": ["lift"],
    "defaults": {"speed_limit": 1, "hardware": {"interface": "position"}},
    "agents": {"a": {"hardware": {"joints": ["ur_lift"]}}, "b": {"offset": 1, "ratio": -1}},
}


def read(write, text, encoding="utf-8"):
    scenario = load_scenario(GROUP)
    table = read_path(scenario, str(write(text, "path.csv", encoding)))
    return np.column_stack([table.times, *(table.positions_of(scenario, name) for name in "ab")])


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("time,a.lift,b.lift\n0,0,1\n1.5,0.25,0.75\n", "utf-8"),
        ("Time (s);lift\r\n0;0\r\n1,5;0,25\r\n;\r\n", "utf-8-sig"),
        ("time\tlift\tnote\n0\t0\tstart\n1.5\t0.25\t\n", "utf-16"),
        ("TIME,A.Lift,LIFT\n0,0,0\n1.5,0.25,0.25\n", "utf-8"),
        ("# time lift\n0.0e+00 0\n1.5 2.5e-1\n", "utf-8"),
        (',"time","b.lift","ur_lift"\n0,0,1,0\n1,1.5,0.75,0.25\n', "utf-8"),
    ],
)
def test_each_form_gives_the_same_path(write, text, encoding):
    assert read(write, text, encoding).tolist() == [[0, 0, 1], [1.5, 0.25, 0.75]]


@pytest.mark.parametrize(
    "text, words",
    [
        ("time,lift\n0,0\n2,1\n1,2\n", "path.csv:4: the time must grow"),
        ("time,a.lift\n0,0\n", "no column b.lift"),
        ("time,lift\n0,0\n1,nan\n", "path.csv:3: lift is nan"),
        ("time,lift\n0,0\n1,\n", "path.csv:3: lift is ''"),
        ("time,lift\n0,0\n#N/A,5\n2,1\n", "path.csv:3: time is '#N/A'"),
        ("time,lift\n#DIV/0!,5\n2,1\n", "path.csv:2: time is '#DIV/0!'"),
        ("time,height\n0,0\n", "no column a.lift. Add that, or lift for all agents.$"),
        ("time,lift\n0,0\n1,0,5\n", "path.csv:3: it has 3 cells"),
        ("time,lift,a.lfit\n0,0,0\n", "Did you mean a.lift"),
        ("time,lift,lift\n0,0,1\n", "two columns are named lift"),
        ("0,0\n1,1\n", "no column is named time"),
        ("time,lift\n", "it has 0 rows"),
        ("", "no column is named time"),
        pytest.param("time,lift\n" + "0,0\n" * 2 * MAX_ROWS, "more than 50,000 rows", id="long"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(write, text, words):
    with pytest.raises(ScenarioError, match=words):
        read(write, text)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"agree_on": "outputs", "path": "x.csv"}, "Add agree_on: progress"),
        ({"reference": {"value": 0, "pinned": ["a"]}}, "does not go with"),
        ({"protocol": {"lead": 0.01}}, "nobody could move"),
    ],
)
def test_keys_that_do_not_go_together(keys, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(GROUP | keys)
