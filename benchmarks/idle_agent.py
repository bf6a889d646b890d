"""The agent node with no observer, law or checks once it has engaged: the cost of its messages."""

import sys
from typing import Any

import numpy as np

from eso_consensus.assembly import controller
from eso_consensus.controller import Controller
from eso_consensus.ros.entry import main

PUSH = np.array([0.01])


class IdleController(Controller):
    def measure(self, *sample: Any) -> None:  # type: ignore[override]
        if self._idle is not None:
            super().measure(*sample)

    def command(self) -> np.ndarray:
        return PUSH if self._idle is None else super().command()


if __name__ == "__main__":
    vars(controller)["Controller"] = IdleController
    sys.exit(main())
