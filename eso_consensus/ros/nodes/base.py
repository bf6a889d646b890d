"""What all our nodes share: their place in the graph, and one loop with a periodic chore."""

import os
import posixpath
import time
from argparse import Namespace

from rclpy.node import Node
from rclpy.parameter import Parameter

from ...scenario.schema import Scenario
from ...stop import StopFlag
from ..runtime.spin import make_spinner


class LoopNode(Node):
    interval = 0.04  # seconds between chores
    batched = False  # whether messages can wait for the next chore

    def __init__(
        self, name: str, agent: str, scenario: Scenario, options: Namespace, sim_time: bool = False
    ) -> None:
        # Each service costs every other process CPU at discovery, so unused ones stay off.
        overrides = [Parameter("start_type_description_service", value=False)]
        super().__init__(
            name,
            namespace=posixpath.join("/", options.namespace, agent).rstrip("/") or "/",
            parameter_overrides=overrides + [Parameter("use_sim_time", value=True)] * sim_time,
            start_parameter_services=name == "agent",
        )
        self.scenario, self.options = scenario, options
        self.lockstep = scenario.timing == "lockstep"
        self.root = posixpath.dirname(self.get_namespace()) if agent else self.get_namespace()
        self.monitors = [self.in_group(options.monitor)] if options.monitor else []
        self.due = 0.0  # when the next chore is, on the steady clock
        self.finished = False

    def in_group(self, *names: str) -> str:
        """The full name of something in the group's namespace."""
        return posixpath.join(self.root, *names)

    def chore(self, now: float) -> None:
        raise NotImplementedError

    def close(self) -> int:
        """Runs however the loop ends, while publishing still works. Returns the exit status."""
        return 0

    def run(self, stop: StopFlag) -> int:
        spinner, served = make_spinner(self), 0.0
        self.listen = spinner.collect if self.batched else spinner.wait
        try:
            while not (stop or self.finished):
                self.listen(max(0.0, self.due - time.monotonic()))
                if (now := time.monotonic()) >= self.due:
                    self.due = now + self.interval
                    self.chore(now)
                if now - served > 0.03:
                    served = now
                    spinner.serve()
                    if self.options.parent not in (None, os.getppid()):
                        break  # the launcher was killed, and nobody else would stop us
        finally:
            status = self.close()
            spinner.close()
        return status
