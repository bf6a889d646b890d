"""The node of `eso-consensus identify`: an agent whose law is the experiment, in no group."""

import sys

from ...agent.experiment import ExperimentError, make_experiment
from ...design.hardware import design_of
from ...design.identify import findings, progress
from ...scenario.resolved import Scenario
from ..runtime.options import Options
from .agent import AgentNode

PATIENCE = 25.0  # seconds for the driver and the guard to be found
PROGRESS_INTERVAL = 2.0  # seconds


class IdentifyNode(AgentNode):
    def __init__(self, scenario: Scenario, name: str, options: Options) -> None:
        agent, self._experiment = make_experiment(scenario, name, options.move, guarded=True)
        super().__init__(scenario, name, options, agent)
        self._gain_is_known = design_of(scenario, name).gain_is_known
        self._deadline = self.robot_time() + PATIENCE
        self._shown_at = 0.0

    def speak(self, values: list[int]) -> None:
        """The rest of the group must not follow the experiment."""

    def periodic_task(self, now: float) -> None:
        super().periodic_task(now)
        if self.agent.state in ("fault", "disarmed"):
            raise ExperimentError(self.agent.fault or "it was disarmed.")
        if self.agent.state != "engaged" and self.robot_time() > self._deadline:
            causes = " ".join(check.message for check in self.checks if check.blocks)
            raise ExperimentError(causes or "its readings do not settle.")
        if self.agent.state == "engaged" and now - self._shown_at > PROGRESS_INTERVAL:
            self._shown_at = now
            print(progress(self._experiment, self._messages.names), file=sys.stderr, flush=True)
        self.finished = self._experiment.done

    def close(self) -> int:
        super().close()
        if not self.finished:
            return 1
        print("Fitting a model to the bursts.", file=sys.stderr, flush=True)
        sys.stdout.write(findings(self._experiment, self._gain_is_known))
        return 0
