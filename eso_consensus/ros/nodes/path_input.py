"""How a path reaches an agent, and how that tells of its progress."""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from rclpy.serialization import deserialize_message
from std_msgs.msg import Bool, Float64, Float64MultiArray

from ...agent.agent import Agent
from ...agent.journey import Journey, Order
from ...agent.plan import gap_to_start, make_plan
from ...robots.messages import message_class
from ...scenario.consistency import drives_real_robots
from ...scenario.errors import ScenarioError
from ...scenario.path_table import PathTable, read_path
from ..messages.paths import MOVE, PACE, PATH, TRACKING, Report, read_move, read_trajectory
from ..runtime.topics import LATCHED
from .base import LoopNode

LONGEST_BLIND_WAY = 2.0  # following errors by which a mobile robot may be off a program's start


class PathInput:
    """A long path takes longer to read and check than the loop may pause, so a thread does that."""

    def __init__(self, node: LoopNode, agent: Agent, journey: Journey) -> None:
        self._node = node
        self._agent = agent
        self._journey = journey
        self._name = journey.topology.name
        self._trajectory = message_class("trajectory_msgs/JointTrajectory")
        self._reader = ThreadPoolExecutor(1)
        self._reading: Future[Order | None] | None = None
        self._arrived: bool | None = None
        self.refusal = ""  # of the last path
        node.create_subscription(self._trajectory, node.in_group(PATH), self._on_path, 1, raw=True)
        node.create_subscription(Float64MultiArray, node.in_group(MOVE), self._on_move, 2)
        node.create_subscription(Float64, node.in_group(PACE), self._on_pace, 1)
        self._tracking = node.create_publisher(Float64MultiArray, TRACKING, 1)
        self._progress = node.create_publisher(Float64, "progress", 1)
        self._arrival = node.create_publisher(Bool, "arrived", LATCHED)
        scenario = node.scenario
        if scenario.path and not drives_real_robots(scenario, node.options.stand_ins):
            journey.follow(self._order_of(read_path(scenario, scenario.path), 1.0))

    def _on_path(self, serialized: bytes) -> None:
        self._read(partial(self._order_in, serialized))

    def _on_move(self, message: Float64MultiArray) -> None:
        if len(message.data):
            self._read(lambda: self._order_of(*read_move(message)))
        else:
            self._reading = None
            self._journey.pause()

    def _on_pace(self, message: Float64) -> None:
        try:
            self._agent.set_pace(message.data)
        except ValueError as error:
            self._node.get_logger().warning(f"ignored: {error}", throttle_duration_sec=5)

    def _read(self, work: Callable[[], Order | None]) -> None:
        if self._reading:
            self._reading.cancel()
        self._reading = self._reader.submit(work)

    def _order_of(self, table: PathTable, pace: float) -> Order:
        plan = make_plan(self._node.scenario, table)
        return Order(plan.paths[self._name], plan.checksum, pace)

    def _order_in(self, serialized: bytes) -> Order | None:
        message = deserialize_message(serialized, self._trajectory)
        if not message.points:
            return None
        table = read_trajectory(self._node.scenario, message)
        order = self._order_of(table, 1.0)
        limits = order.path.limits
        if limits.body and self._node.scenario.clearance != 0:
            gap = gap_to_start(order.path, self._agent.setpoint)
            if limits.size(gap / limits.following_errors) > LONGEST_BLIND_WAY:
                raise table.error(
                    0,
                    f"it lies {limits.size(gap):.2g} from {self._name}, and the way there may not "
                    "be clear. Begin the path where the robots stand, or use the command move.",
                )
        return order._replace(least_lead_in=max(0.0, float(table.times[0])))

    def update(self) -> None:
        if self._reading and self._reading.done():
            reading = self._reading
            self._reading = None
            try:
                self._journey.follow(reading.result())
                self.refusal = ""
            except ScenarioError as error:
                self.refusal = f"a path was refused: {error}"
        self._tell()

    def _tell(self) -> None:
        journey = self._journey
        outputs = self._agent.loop.gate.outputs
        tracking = journey.tracking(outputs)
        mark = journey.given.mark if journey.given else 0
        if math.isfinite(tracking.error):
            report = Report(tracking, mark, journey.start, journey.trailing)
            self._tracking.publish(report.message())
        self._progress.publish(Float64(data=self._agent.progress))
        if journey.arrived != self._arrived:
            self._arrived = journey.arrived
            self._arrival.publish(Bool(data=journey.arrived))
