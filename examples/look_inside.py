"""Plots an observer's estimate of the unknown dynamics over the true ones, to estimate.png."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from eso_consensus import Plant, load_scenario, simulate


class Duffing(Plant):
    """A mass on a stiffening spring. Its agent knows only that y'' = F + u, and nothing of F."""

    order = 2

    def derivative(self, x: Any, u: Any, w: Any) -> Any:
        return x[1], -x[0] - x[0] ** 3 - 0.2 * x[1] + u + w


scenario = {
    "graph": {"shape": "ring", "size": 4},
    "duration": 10,
    "defaults": {"plant": {"model": Duffing, "disturbance": {"amplitude": 2}}},
}
result = simulate(load_scenario(scenario), record=("estimates", "states"))
assert result.estimates is not None and result.states is not None

estimate = result.estimates[:, 0, -1]  # the first agent's last value, which is F
_, truth = Duffing().derivative(result.states[:, 0].T, u=0, w=2 * np.sin(result.time))

figure = Figure(figsize=(7, 3.5), constrained_layout=True)
axes = figure.subplots()
axes.plot(result.time, truth, color="0.7", linewidth=4, label="true")
axes.plot(result.time, estimate, color="C3", linewidth=1, label="estimate")
axes.set(xlabel="time (s)", ylabel="F", title=f"The unknown dynamics of {result.names[0]}")
axes.legend()
figure.savefig("estimate.png")
