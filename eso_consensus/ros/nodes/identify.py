"""The node of `eso-consensus identify`: an agent whose law is the experiment, in no group."""

import sys
import time
from dataclasses import replace

from ...agent import Agent
from ...assembly.agent import make_links, make_setup
from ...control.topology import Topology
from ...design.identify import findings
from ...experiment import ProbeError, Prober
from ...scenario.schema import Scenario
from ..runtime.options import Options
from .agent import AgentNode

PATIENCE = 25.0  # seconds for the driver and the guard to be found


class IdentifyNode(AgentNode):
    def __init__(self, scenario: Scenario, name: str, options: Options) -> None:
        zeros = (0.0,) * scenario.width
        place = Topology(name, {}, 1.0, zeros, zeros)
        setup = replace(make_setup(scenario, place, guarded=True), armed=True)
        self._prober = Prober(setup, options.move)
        super().__init__(
            scenario, name, options, Agent(setup, make_links(scenario, place), self._prober)
        )
        self._deadline = time.monotonic() + PATIENCE

    def speak(self, values: list[int]) -> None:
        """The rest of the group must not follow the experiment."""

    def chore(self, now: float) -> None:
        super().chore(now)
        if self.agent.state in ("fault", "disarmed"):
            raise ProbeError(self.agent.fault or "it was disarmed.")
        if self.agent.state != "engaged" and now > self._deadline:
            raise ProbeError(" ".join(self.wiring_warnings(now)) or "its readings do not settle.")
        self.finished = self._prober.done

    def close(self) -> int:
        super().close()
        if not self.finished:
            return 1
        sys.stdout.write(findings(self._prober, self._driver.hardware.interface))
        return 0
