"""What all our nodes share: their place in the graph, and one loop with a periodic task."""

import os
import posixpath
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

from ...safety.clock import RobotClock
from ...scenario.resolved import Scenario
from ...stop import StopFlag
from ..runtime.options import Options
from ..runtime.spin import make_spinner

SERVE_INTERVAL = 0.03  # seconds between looks for service calls
PARAMETER_INTERVAL = 0.25  # the same for calls about parameters, which can wait


class LoopNode(Node):
    interval = 0.04  # seconds between runs of the periodic task
    batched = False  # whether messages can wait for the periodic task
    listen: Callable[[float], None]  # handles messages for up to so many seconds
    refresh: Callable[[], None]  # must follow any change of subscriptions or clients in the loop
    take_queued: Callable[[Subscription], list[Any]]  # in place of their callbacks

    def __init__(
        self, name: str, agent: str, scenario: Scenario, options: Options, on_driver: bool = False
    ) -> None:
        """Only a node that works `on_driver`'s topics may follow a simulator's time."""
        # Each service costs every other process CPU at discovery, so unused ones stay off.
        overrides = [Parameter("start_type_description_service", value=False)]
        if scenario.use_sim_time or not on_driver:  # otherwise the launcher decides
            overrides.append(Parameter("use_sim_time", value=on_driver))
        namespace = posixpath.join("/", options.namespace, agent).rstrip("/") or "/"
        super().__init__(
            name,
            namespace=namespace,
            # A launcher's namespace would move all of a process's nodes to one place.
            cli_args=["--ros-args", "-r", f"__ns:={namespace}"] if options.shared else None,
            parameter_overrides=overrides,
            start_parameter_services=name == "agent",
        )
        self.scenario = scenario
        self.options = options
        self.sim_time = self.get_parameter("use_sim_time").value
        self.lockstep = scenario.timing == "lockstep"
        self.root = posixpath.dirname(self.get_namespace()) if agent else self.get_namespace()
        self.monitors = [self.in_group(options.monitor)] if options.monitor else []
        self.recorders = [] if options.outputs_only else self.monitors  # of symbols and commands
        self.due = 0.0  # when the periodic task is next due, on the steady clock
        self.finished = False
        self.robot_clock = RobotClock()
        for subscription in self.subscriptions:  # with use_sim_time, rclpy has made one
            if subscription.msg_type is Clock:
                subscription.callback = partial(self._on_clock, subscription.callback)

    def _on_clock(self, tell_rclpy: Callable[..., None], message: Clock) -> None:
        tell_rclpy(message)
        if self.robot_clock.follow(message.clock.sec + message.clock.nanosec / 1e9):
            self.on_reset()

    def on_reset(self) -> None:
        """The simulator's time has gone back."""

    def robot_time(self) -> float:
        """The time to tell an agent or a guard. Without `use_sim_time`, it is the steady one."""
        steady = time.monotonic()
        return self.robot_clock.at(steady) if self.sim_time else steady

    def in_group(self, *names: str) -> str:
        """The full name of something in the group's namespace."""
        return posixpath.join(self.root, *names)

    def periodic_task(self, now: float) -> None:
        raise NotImplementedError

    def close(self) -> int:
        """Runs however the loop ends, while publishing still works. Returns the exit status."""
        return 0


def run_nodes(nodes: Sequence[LoopNode], stop: StopFlag, parent: int | None) -> int:
    """Serve the nodes on this thread until one has finished. Return the exit status."""
    spinner = make_spinner(nodes)
    statuses = list[int]()
    served = served_all = 0.0
    listen = spinner.collect if all(node.batched for node in nodes) else spinner.wait
    with ExitStack() as closing:
        closing.callback(spinner.close)
        for node in nodes:
            node.listen = listen
            node.refresh = spinner.refresh
            node.take_queued = spinner.take_queued
            closing.callback(lambda last: statuses.append(last()), node.close)
        while not stop:
            listen(max(0.0, min([node.due for node in nodes]) - time.monotonic()))
            for node in nodes:
                if (now := time.monotonic()) >= node.due:
                    node.due = now + node.interval
                    node.periodic_task(now)
            if now - served > SERVE_INTERVAL:
                spinner.serve(parameters := now - served_all > PARAMETER_INTERVAL)
                served = now
                served_all = now if parameters else served_all
                # If the launcher was killed, nobody else would stop us.
                if any(node.finished for node in nodes) or parent not in (None, os.getppid()):
                    break
    return max(statuses)
