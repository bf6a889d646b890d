from dataclasses import dataclass

from tank import Tank

from eso_consensus import Robot

SENSOR_HEIGHT = 1.0  # m above the bottom


class PumpedTank(Tank):
    """The stand-in. Its input is the throttle, and x[0] is the sensor's reading."""

    def derivative(self, x, u, w):
        level = SENSOR_HEIGHT - x[0]
        inflow = 2.0 * u
        (rise,) = super().derivative([level], inflow, w)
        return [-rise]


@dataclass
class Pump(Robot):
    full_flow: float  # litres per second. It becomes a key under `hardware`

    order = 1
    stand_in = PumpedTank

    state_topic = "range"
    state_type = "sensor_msgs/Range"
    state_fields = ("range",)
    command_topic = "throttle"
    command_type = "std_msgs/Float64"
    command_fields = ("data",)

    def outputs(self, reading):
        """The level, from the distance down to the water."""
        return [SENSOR_HEIGHT - reading[0]]

    def limit(self, u):
        """The pump cannot run backwards."""
        return [min(max(u[0], 0.0), self.full_flow)]

    def command(self, u):
        """The throttle that gives this inflow."""
        return [u[0] / self.full_flow]

    def stop(self):
        """Sent while the agent is not driving, and also if it dies."""
        return [0.0]
