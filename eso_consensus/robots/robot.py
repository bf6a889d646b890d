"""The base class of every kind of robot."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..plants.models import Plant


class Body(NamedTuple):
    """A robot's extent, if its channels are coordinates in a space that it shares with others."""

    reach: float  # from its centre to its output
    home: tuple[float, ...]  # where it stands when its readings are zero
    stretch: tuple[float, ...] = ()  # how many times the clearance it needs along each axis
    lead: float = 0.0  # how far its setpoint may be from its centre, if further than `reach`
    extent: float | None = None  # its radius, if it is not half of the clearance
    oriented: bool = False  # whether its channels are x, y and a heading that turns the offsets
    floor: float | None = None  # the least of its last coordinate, unless its limits give one


class Robot:
    """A kind of robot. Subclass it, and name the class as `hardware.interface: module:Class`.

    The agent models each channel as y^(r) = F + b·u, and chooses the input u. A robot says how y
    follows from a reading, and which command gives u. Each of these is a sequence with one number
    for each channel. The constructor's keyword arguments are further keys under `hardware`. It is
    called in every process, and more than once, so it must not open a device.
    """

    order: int = 1  # r, unless the scenario gives it
    stand_in: type[Plant] | None = (
        None  # for rehearsals. Its input is the command, x[0] the reading
    )

    # The topics lie in the agent's namespace. Each field is a number, or an array of numbers.
    state_topic: str = "state"
    state_type: str = "std_msgs/Float64"
    state_fields: Sequence[str] = ("data",)
    command_topic: str = "command"
    command_type: str = "std_msgs/Float64"
    command_fields: Sequence[str] = ("data",)

    hardware: Any  # the scenario's `hardware` section, set once the constructor has run
    channels: Sequence[str]  # the scenario's, set likewise
    frame: Sequence[float] = ()  # where its agent has found the frame of its readings to lie

    def outputs(self, reading: Sequence[float]) -> Sequence[float]:
        """y, on which the group agrees."""
        return reading

    def limit(self, u: Sequence[float]) -> Sequence[float]:
        """The nearest input that the robot can apply. `u` is already within ±command_limit."""
        return u

    def command(self, u: Sequence[float]) -> Sequence[float]:
        """What the driver is sent, to apply `u`."""
        return u

    def stop(self) -> Sequence[float]:
        """The command that leaves the robot safe. It is sent whenever the agent is not engaged.

        The result is taken at the start and kept, so it must not depend on the robot's state.
        """
        raise NotImplementedError("a Robot must define stop()")

    # The rest is for the shipped kinds, and is not public.

    shipped_parts: Any = None  # see `parts.py`

    @property
    def body(self) -> Body | None:
        """Robots with a body keep their `clearance`, and their limits hold for the whole vector."""
        return None

    @property
    def sees_obstacles(self) -> bool:
        return False

    def centre(self, reading: Sequence[float]) -> Sequence[float]:
        """Where the middle of its body is."""
        return self.outputs(reading)
