"""The agent node with no observer, law or checks once it has engaged: the cost of its messages."""

import sys

import numpy as np

from eso_consensus.agent import agent
from eso_consensus.agent.loop import Agents
from eso_consensus.ros.entry import main

PUSH = np.array([0.01])


class IdleAgents(Agents):
    def _observe(self, readings: np.ndarray, missed: np.ndarray | None) -> None:
        if self._idle is not None:
            super()._observe(readings, missed)

    def command(self) -> np.ndarray:
        return PUSH if self._idle is None else super().command()

    def check(self) -> None:
        """There is nothing to check."""


if __name__ == "__main__":
    vars(agent)["Agents"] = IdleAgents
    sys.exit(main())
