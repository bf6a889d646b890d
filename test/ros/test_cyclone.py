"""Cyclone DDS's limit on processes, as the source of rmw_cyclonedds sets it. No node starts."""

import pytest

from eso_consensus import ScenarioError, load_scenario
from eso_consensus.ros.launch.plan import Run, prepare
from eso_consensus.ros.runtime import cyclone

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
RAISED = "<Discovery><MaxAutoParticipantIndex>60</MaxAutoParticipantIndex></Discovery>"


@pytest.fixture(autouse=True)
def under_cyclone(monkeypatch, tmp_path):
    for key in RANGE, "ROS_DISTRO", "ROS_LOCALHOST_ONLY", "CYCLONEDDS_URI":
        monkeypatch.delenv(key, raising=False)
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    monkeypatch.setattr(cyclone, "LOOPBACK_FLAGS", tmp_path / "flags")
    (tmp_path / "flags").write_text("0x9\n")  # up and loopback, as Linux starts it


@pytest.mark.parametrize(
    "environment, limit",
    [
        ({}, 33),
        ({RANGE: "LOCALHOST"}, 33),
        ({RANGE: "SYSTEM_DEFAULT"}, None),
        ({"RMW_IMPLEMENTATION": "rmw_fastrtps_cpp"}, None),
        ({"ROS_DISTRO": "humble"}, None),
        ({"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "1"}, 10),
        ({"CYCLONEDDS_URI": RAISED}, 61),
        ({"CYCLONEDDS_URI": f"<!-- {RAISED} -->"}, 33),
        ({"CYCLONEDDS_URI": "<Discovery><ParticipantIndex>none</></>"}, None),
    ],
)
def test_the_limit_follows_the_environment(monkeypatch, environment, limit):
    for key, value in environment.items():
        monkeypatch.setenv(key, value)
    assert cyclone.process_limit() == limit


def test_a_run_beyond_the_limit_is_refused_until_the_limit_is_raised(write, monkeypatch, tmp_path):
    def processes(agents):
        text = f"graph: {{shape: ring, size: {agents}}}\ndefaults: {{plant: {{model: joint}}}}"
        run = Run(processes=100, out=str(tmp_path / f"run_{agents}"))
        return len(prepare(load_scenario(write(text)), run)[0])

    assert processes(31) == 33
    with pytest.raises(ScenarioError, match="needs 34 processes, and Cyclone DDS allows 33"):
        processes(32)
    monkeypatch.setenv("CYCLONEDDS_URI", f"file://{write(RAISED, 'cyclone.xml')}")
    assert processes(32) == 34
