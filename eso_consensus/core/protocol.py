"""The paper's loop. Agent i knows nothing of its plant but the output y and the order r:

    y^(r) = F + b·u

F is all that is unknown: the dynamics, the disturbance, and any error in b, which the paper takes
as 1. Each agent estimates F and cancels it. What remains is a value s that integrates its input,
s' = w, and on s the agents run plain consensus through a quantizer:

    for each period T:
        protocol.steer(protocol.couple())
        for each sample:
            u = protocol.command()
            protocol.apply(u)                # and send u to the plant
            protocol.measure(y, step)
        protocol.encode(protocol.value(), everyone)

As s agrees, so do the outputs, because s = k_1·y + k_2·y' + … + y^(r−1) is a stable filter on y.
The scale β = max(β0·γ^k, √ε) shrinks to a floor, without which the observer's error would saturate
the quantizer. The outputs then follow those of a group that knows everything, as closely as ε is
small (Theorem 2). With a short enough T, one bit in each period is enough (Theorem 3).

The proofs need a connected, undirected graph, T < 2/λN, ρ_h < γ < 1, large enough K, β0 and M,
smooth and bounded disturbances, and zero dynamics that stay bounded. docs/method.md has the bounds.
"""

import numpy as np

from .law import Law
from .links import Links
from .observer import Observer


class Protocol:
    """Any number of agents of one order. Each row of an array is one output of one agent."""

    def __init__(self, observer: Observer, bounds: np.ndarray, law: Law, links: Links) -> None:
        """`bounds` are rows of M_1 … M_(r+1), which may be infinite."""
        self.observer = observer
        self.law = law
        self.links = links
        self.bounds = np.asfortranarray(bounds)
        self.is_bounded = bool(np.isfinite(bounds).any())
        self._lower_bounds = -self.bounds
        self.estimates = observer.estimates  # ϱ̄: rows of (y, y', …, y^(r−1), F)

    def measure(self, outputs: np.ndarray, step: float, accepted: np.ndarray | None = None) -> None:
        """The extended state observer. A row that is not `accepted` only predicts.

        ϱ̂_m' = ϱ̂_(m+1) + l_m·(y − ϱ̂_1)/ε^m,    plus b·u for m = r
        """
        self.observer.update(outputs, step, accepted)
        if self.is_bounded:
            self.saturate()

    def saturate(self) -> None:
        """A quick observer peaks at first, and the bounds keep that from the plant.

        ϱ̄_m = M_m·sat(ϱ̂_m/M_m)
        """
        below = np.minimum(self.observer.estimates, self.bounds)
        self.estimates = np.maximum(below, self._lower_bounds)

    def value(self) -> np.ndarray:
        """The value to agree on. It is divided by k_1, to be in the output's units.

        s̄ = k_1·ϱ̄_1 + … + k_(r−1)·ϱ̄_(r−1) + ϱ̄_r
        """
        return self.law.value(self.law.surface(self.estimates))

    def encode(self, values: np.ndarray, speaking: np.ndarray) -> None:
        """Send one symbol Δ for each row. Each neighbour's decoder then holds the same ξ.

        Δ = q((s̄ − ξ)/β),    ξ ← ξ + β·Δ
        """
        self.links.send(values, speaking)

    def couple(self) -> np.ndarray:
        """The consensus error, from the agent's own ξ and those that it has decoded.

        w_i = Σ_j a_ij·(ξ_j − ξ_i),    divided by k_1 as the value is
        """
        return self.links.errors()

    def steer(self, errors: np.ndarray) -> None:
        """Hold the rate at which the value is to move.

        s̄' = w
        """
        self.law.set_rate(errors * self.law.ratio)

    def command(self) -> np.ndarray:
        """Cancel all else that moves the value.

        b·u = w − θ̄,    θ̄ = k_1·ϱ̄_2 + … + k_(r−1)·ϱ̄_r + ϱ̄_(r+1)
        """
        return self.law.input(self.estimates)

    def apply(self, u: np.ndarray) -> None:
        """Tell the observer that exactly this input acts until the next sample."""
        np.multiply(self.law.input_gain, u, self.observer.applied)
