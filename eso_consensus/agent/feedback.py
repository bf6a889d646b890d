"""From the consensus error and the estimates to the input u, with or without limits between."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Bound, EachChannel, floats
from ..core.protocol import Protocol
from ..links.topology import Topology
from ..robots.interface import Interface
from ..scenario.batch import Batch
from .following import PathSetpoints
from .journey import Journeys
from .setpoint import SetpointGenerator


class Feedback:
    """The paper's law: the consensus error goes straight to it. Only `command_limit` is added."""

    generator: SetpointGenerator | None = None
    is_within_limit = False  # whether the last input is known to be within a finite limit

    def __init__(self, batch: Batch, protocol: Protocol) -> None:
        self._protocol = protocol
        self._command_limit = Bound(floats(c.command_limit for c in batch.channels), EachChannel())

    def advance(self, stride: float) -> None:
        """Let the setpoint move on for so many seconds."""

    def hear(self, errors: np.ndarray, cut_off: np.ndarray | None) -> None:
        """Hold the consensus error. The rows that are `cut_off` have lost a neighbour."""
        self._protocol.steer(errors)

    def stand(self, rows: np.ndarray | None) -> None:
        """These rows have no error, as they wait for a member. Nothing else may move them on."""

    def input(self, idle: np.ndarray | None) -> np.ndarray:
        """u for this sample, within the limit. It is not used for `idle` rows."""
        return self._command_limit.apply(self._protocol.command())

    def setpoint(self) -> np.ndarray:
        """Where each output is heading."""
        return self._protocol.law.surface(self._protocol.estimates)

    def values(self) -> np.ndarray:
        return self._protocol.value()

    def values_at(self, setpoint: np.ndarray) -> np.ndarray:
        return self._protocol.law.value(setpoint)

    def anchor_at(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """Make these rows' outputs their setpoints."""

    def keep_speed(self, rows: np.ndarray) -> None:
        """These rows engage under way, and go on as their estimates say that they move."""


class LimitedFeedback(Feedback):
    """The law behind a setpoint generator, and within the robot's own limits."""

    generator: SetpointGenerator

    def __init__(
        self, batch: Batch, generator: SetpointGenerator, protocol: Protocol, robot: Interface
    ) -> None:
        super().__init__(batch, protocol)
        self.generator = generator
        self._robot = robot
        self._outputs = protocol.observer.estimates[:, 0]  # it changes in place
        # If u is integrated into a target, what the robot's limit takes is a distance not gone.
        self._integrated = robot.envelope.integrates_input

    def advance(self, stride: float) -> None:
        self.generator.advance(stride)

    def hear(self, errors: np.ndarray, cut_off: np.ndarray | None) -> None:
        self.generator.set_error(errors * self._protocol.law.ratio, cut_off)

    def stand(self, rows: np.ndarray | None) -> None:
        self.generator.stand(rows)

    def input(self, idle: np.ndarray | None) -> np.ndarray:
        protocol = self._protocol
        generator = self.generator
        outputs = protocol.estimates[:, 0] if protocol.is_bounded else self._outputs
        protocol.law.set_rate(generator.rate(outputs, self.setpoint(), idle))
        wanted = protocol.command()
        limited = generator.restrain(self._command_limit.apply(wanted))
        u = self._robot.limit(limited)
        if self._integrated and u is not limited:
            generator.note_shortfall(limited, u)
        saturated = limited if self._integrated else u
        if saturated is not wanted and np.count_nonzero(excess := wanted - saturated):
            generator.note_saturation(excess * protocol.law.input_gain)
        if generator.navigator:
            generator.navigator.note_disturbance(protocol.observer.unknown)
            u = generator.navigator.drive(u)
        self.is_within_limit = u is wanted and self._command_limit.is_finite
        return u

    def setpoint(self) -> np.ndarray:
        if self.generator.all_anchored:
            return self.generator.anchor
        return self.generator.setpoint(super().setpoint())

    def values(self) -> np.ndarray:
        navigator = self.generator.navigator
        setpoint = self.setpoint()
        return self.values_at(navigator.place(setpoint) if navigator else setpoint)

    def values_at(self, setpoint: np.ndarray) -> np.ndarray:
        values = super().values_at(setpoint)
        navigator = self.generator.navigator
        return values - navigator.swing(values) if navigator else values

    def anchor_at(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self.generator.anchor[rows] = outputs[rows]

    def keep_speed(self, rows: np.ndarray) -> None:
        self.anchor_at(rows, super().setpoint())
        self.generator.start_at(rows, self._protocol.estimates[:, 1])


def make_feedback(
    batch: Batch, topologies: Sequence[Topology], protocol: Protocol, robot: Interface
) -> Feedback:
    if isinstance(protocol.links, Journeys):
        setpoints = PathSetpoints(batch, protocol.links.each, robot)
        return LimitedFeedback(batch, setpoints, protocol, robot)
    has_limits = any(
        channel.anchor_gain or min(channel.speed_limit, channel.acceleration_limit) < math.inf
        for channel in batch.channels
    )
    if batch.hardware or batch.has_integral or has_limits:
        return LimitedFeedback(batch, SetpointGenerator(batch, topologies, robot), protocol, robot)
    return Feedback(batch, protocol)
