"""A command topic for each channel, as the file gives it. test/ros and test/gazebo send on them."""

import pytest
from helpers import DATA

from eso_consensus import ScenarioError, load_scenario
from eso_consensus.robots.kinds import messages_of
from eso_consensus.scenario.dump import dump_scenario

SPLIT = "agents.cobot.hardware.command_topic=[arm/commands, hand/commands, arm/commands]"


def test_channels_with_the_same_topic_share_a_message(write):
    scenario = load_scenario("three_arms", [SPLIT])
    arm, hand = messages_of(scenario, "cobot").by_topic()
    assert (arm.command_topic, arm.names) == ("arm/commands", ["base", "elbow"])
    assert (hand.command_topic, hand.names) == ("hand/commands", ["shoulder"])
    assert arm.own_share([1, 2, 3]) == [1, 3] and arm.merged([1, 2, 3], [7, 9]) == [7, 2, 9]
    assert load_scenario(write(dump_scenario(scenario))) == scenario


@pytest.mark.parametrize(
    "source, overrides, words",
    [
        ("three_arms", [SPLIT, "agents.cobot.hardware.command_type=Float64"], "its own command_"),
        ("three_arms", ["agents.cobot.hardware.command_topic=[a, b]"], "there are 3 channels"),
        ("three_arms", ["agents.cobot.hardware.command_topic=[a, b, 'c d']"], "topic 'c d'"),
        ("three_arms", ["agents.cobot.hardware.command_topic=[a, b, joint_states]"], "state_topic"),
        (
            "three_arms",
            [SPLIT, "agents.torque.hardware.command_topic=/cobot/hand/commands"],
            "also",
        ),
        (DATA / "convoy.yaml", ["defaults.hardware.command_topic=[a, b]"], "Give one topic"),
    ],
)
def test_topics_that_cannot_work_are_refused(source, overrides, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(source, overrides)
