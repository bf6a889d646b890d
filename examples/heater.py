"""A kind of robot of your own: heaters that agree on a temperature. heaters.yaml names it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eso_consensus import Plant, Robot


@dataclass
class HotPlate(Plant[float]):
    """The stand-in for rehearsals. The agent knows nothing of this model.

    capacity·T' = power·duty − loss·(T − room)
    """

    capacity: float = 20.0  # J/K
    power: float = 60.0  # W
    loss: float = 1.0  # W/K
    room: float = 20.0  # °C
    order = 1

    def derivative(self, x: Sequence[float] | np.ndarray, u: float, w: float) -> Sequence[float]:
        heating = self.power * u
        cooling = self.loss * (x[0] - self.room)
        return [(heating - cooling) / self.capacity + w]


@dataclass
class Heater(Robot):
    """Its driver publishes a temperature in °C, and takes a duty cycle from 0 to 1.

    The agent's input u is the heating power in watts.
    """

    rated_power: float  # W. As an argument of the constructor, it is a key under `hardware`

    order = 1  # the power sets the temperature's first derivative
    stand_in = HotPlate

    state_topic = "temperature"
    state_type = "std_msgs/Float64"
    command_topic = "duty_cycle"
    command_type = "std_msgs/Float64"

    def limit(self, u: Sequence[float]) -> Sequence[float]:
        """A heater cannot cool. The observer is told so, and nothing winds up."""
        return [min(max(watts, 0.0), self.rated_power) for watts in u]

    def command(self, u: Sequence[float]) -> Sequence[float]:
        return [watts / self.rated_power for watts in u]

    def stop(self) -> Sequence[float]:
        """Switch off. The guard sends this too, if the agent dies."""
        return [0.0]
