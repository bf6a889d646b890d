"""What the checks must know of a kind of robot."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .stop import Ending
from .supervisor import Event


@dataclass(frozen=True)
class Envelope:
    """The defaults are those of a joint under effort, and of a user's own kind."""

    holds_load: bool = True  # whether the command holds a load, which falls while it is not engaged
    integrates_input: bool = False  # whether the command is the integral of u
    moves_as_one: bool = False  # whether its channels are the coordinates of one body
    ending: Ending = Ending.ENDLESS  # of its stop
    lag: float = 0.0  # seconds by which a sound robot may trail its commands, beyond its delay
    silence_share: float = 1.0  # of stale_timeout, after which the driver counts as silent
    largest_correction: float = 0.0  # a lasting jump of its outputs that is a localiser's, and true
    recoil: float = 0.0  # how far it may spring back from an obstacle, without running away
    largest_disturbance: float = 0.0  # of command_limit, if more leaves it nothing to steer with
    causes: Mapping[Event, str] = field(default_factory=dict)  # its own messages for the monitors

    def takes_a_force(self, order: int) -> bool:
        """Whether its input can add up to a speed unseen, which the impulse limit then bounds."""
        return self.holds_load and order in (2, 3)
