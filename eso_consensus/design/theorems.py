"""The design rules of Theorems 1 to 3. They are sufficient, not necessary."""

import math

from ..scenario.schema import Spectrum

SHARE = 0.5  # ε0, the part of the slowest mode's decay that Theorem 3 keeps in reserve


def stable_period(graph: Spectrum) -> float:
    """2/λN. At this period and above, even exact values diverge."""
    return 2 / graph.fastest


def contraction(graph: Spectrum, period: float) -> float:
    """ρ_h = max |1 − T·λ_i| over the non-zero eigenvalues."""
    return max(abs(1 - period * mode) for mode in graph.modes or (graph.slowest, graph.fastest))


def symbol_bound(graph: Spectrum, period: float, decay: float) -> float:
    """K1 = √N·T²·λN²/(2γ(γ − ρ_h)) + (1 + 2T·d*)/(2γ), and infinite unless γ > ρ_h."""
    gap = decay - contraction(graph, period)
    if gap <= 0:
        return math.inf
    spread = math.sqrt(graph.size) * (period * graph.fastest) ** 2 / gap
    return (spread + 1 + 2 * period * graph.degree) / (2 * decay)


def least_max_symbol(bound: float) -> int:
    """⌊K1 − 1/2⌋ + 1."""
    return math.floor(bound - 0.5) + 1


def initial_scale_bound(
    graph: Spectrum, period: float, decay: float, max_symbol: int, state_bound: float
) -> float:
    """The value that β0 must exceed, if every |s_i(0)| is at most C_s = `state_bound`."""
    reach = period * graph.fastest
    levels = max_symbol + 0.5
    gap = decay - contraction(graph, period)
    terms = 2 * reach / (decay * levels), 1 / levels, 2 * gap * (2 * decay + reach) / reach
    return state_bound * max(terms)


def period_bound(graph: Spectrum, max_symbol: int, share: float = SHARE) -> float:
    """T_m, below which Theorem 3's γ makes any given K enough."""
    kept = share * graph.slowest
    divisor = (
        math.sqrt(graph.size) * graph.fastest**2
        + 2 * kept * graph.degree
        + (2 * max_symbol + 1) * (1 - share) * kept * graph.slowest
    )
    return 2 * max_symbol * kept / divisor


def longest_period(graph: Spectrum, max_symbol: int) -> float:
    """Theorem 3's whole bound on T: min(2/(λ2 + λN), T_m)."""
    return min(2 / (graph.slowest + graph.fastest), period_bound(graph, max_symbol))


def scale_decay(graph: Spectrum, period: float, share: float = SHARE) -> float:
    """γ = 1 − (1 − ε0)(1 − ρ_h). For Theorem 3's periods, that is its 1 − (1 − ε0)·T·λ2."""
    return 1 - (1 - share) * (1 - contraction(graph, period))
