"""What to ask a robot's driver, and what the answers mean.

It works on plain data. A node does the asking.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..robots.messages import Messages
from ..robots.robot import Robot
from ..scenario.resolved import AgentSpec

LINKS = "links"  # the name of the check that an agent reports only while a link is amiss


class Outcome(Enum):
    PASSED = "passed"
    UNCHECKED = "not checked"  # the driver cannot tell
    WARNING = "warning"  # the agent drives all the same
    WAITING = "waiting"  # the driver is not up yet. The agent can be armed, but does not engage
    FAILED = "failed"  # the driver is up, but not ready. `enable` also refuses
    MISMATCH = "mismatch"  # the driver contradicts the file. The agent also sends nothing at all


@dataclass(frozen=True)
class Check:
    """The result of one check of the driver against the scenario file."""

    name: str
    outcome: Outcome
    message: str = ""  # what was found, and the mend
    suspects: int = 1  # robots that the finding may be about, if the graph cannot tell them apart

    @property
    def blocks(self) -> bool:
        """Whether the agent must not engage."""
        return self.outcome in (Outcome.WAITING, Outcome.FAILED, Outcome.MISMATCH)


@dataclass(frozen=True)
class Activity:
    """What is known of a controller's lifecycle state."""

    states: frozenset[str] = frozenset()  # as reported of it, or of its namesakes
    namesakes: tuple[str, ...] = ()  # the nodes that those reports may be about, with its own
    pending: bool = False  # whether reports may still be on their way


@dataclass(frozen=True)
class Subscriber:
    """A node that takes commands. Under ros2_control that is the controller itself."""

    node: str
    topic: str
    type: str  # as package/Type
    parameters: Mapping[str, Any] | None  # None until it has answered, and empty if it cannot
    activity: Activity = Activity()


class Inspection:
    """Compares one robot's keys with what its driver says.

    This base class asks nothing. That suits a user's own robot.
    """

    parameters: Sequence[str] = ()  # to ask of each subscriber to the commands
    reads_description = False  # whether `compare` has a use for `robot_description`

    def __init__(self, robot: Robot, messages: Messages, channels: Sequence[AgentSpec]) -> None:
        self.robot = robot
        self.messages = messages
        self.channels = channels

    def of_topic(self, part: Messages) -> "Inspection":
        """The same for the channels of one of `messages.by_topic()`."""
        return type(self)(self.robot, part, part.own_share(self.channels))

    def compare(self, controller: Subscriber | None, description: str) -> Iterator[Check]:
        """The file against a subscriber's answer, or against none. The URDF's text may be empty."""
        return iter(())

    def goal_status_topic(self, command_topic: str) -> str | None:
        """Where the controller tells of goals that it accepts from others, if it has an action."""
        return None

    @property
    def caveat(self) -> str:
        """A sentence for the verdict, if the readings can agree while the robots do not."""
        return ""


def unasked(name: str) -> Check:
    return Check(name, Outcome.UNCHECKED, "the driver does not report this.")


def limits_check(excesses: Sequence[str]) -> Check:
    """A driver clips what is beyond its limits, so the robot is safe but may fall behind."""
    return Check("limits", Outcome.WARNING if excesses else Outcome.PASSED, " ".join(excesses))
