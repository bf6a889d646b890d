from dataclasses import dataclass

from eso_consensus import Plant, Robot


@dataclass
class Axis(Plant):
    """x[0] is the angle, and x[1] its rate."""

    lag: float = 0.08  # seconds
    order = 2

    def derivative(self, x, u, w):
        return [x[1], (u - x[1]) / self.lag]


class Head(Robot):
    order = 1
    stand_in = Axis

    state_topic = "angles"
    state_type = "geometry_msgs/Vector3"
    state_fields = ("x", "y")
    command_topic = "rates"
    command_type = "geometry_msgs/Vector3"
    command_fields = ("x", "y")

    def stop(self):
        return [0.0, 0.0]
