"""Whether a graph is dense enough for the resilient law, which drops F values on either side.

An agent of a set is *reachable* if it hears more than F agents outside the set, so that one of
their values survives. The graph is (F + 1, F + 1)-robust if, of any two disjoint sets, one is
reachable in all its agents, or both together have more than F reachable agents. A *split* is a
pair of sets for which that fails: F faulty agents can then keep the two apart for ever.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np

from ..core.resilient import Resilient
from ..scenario.errors import listing
from ..scenario.hearing import heard, hops, listeners
from ..scenario.resolved import Scenario

LARGEST_EXACT = 16  # agents. The exact test visits all 2^N sets

Speakers = Mapping[str, Collection[str]]  # for each agent, those that it hears
Split = tuple[list[str], list[str]]


def exact_split(speakers: Speakers, outliers: int) -> Split | None:
    """Set number s holds agent i if bit i of s is set."""
    names = list(speakers)
    size = len(names)
    adjacency = np.array([[other in speakers[name] for other in names] for name in names])
    sets = np.arange(2**size)
    inside = (sets[:, None] >> np.arange(size) & 1).astype(bool)  # [set, agent]
    heard_outside = ~inside @ adjacency.T.astype(float)
    reachable = np.count_nonzero(inside & (heard_outside > outliers), axis=1)
    cost = np.where(reachable < inside.sum(axis=1), reachable, np.inf)

    cheapest = sets.copy()  # for each set, its subset of the least cost
    for agent in range(size):
        without = cheapest[sets & ~(1 << agent)]
        cheapest = np.where(cost[without] < cost[cheapest], without, cheapest)
    partners = cheapest[::-1]  # reversing the order turns each set into its complement
    totals = cost + cost[partners]
    best = int(totals.argmin())
    if totals[best] > outliers:
        return None
    first = [names[agent] for agent in np.flatnonzero(inside[best])]
    second = [names[agent] for agent in np.flatnonzero(inside[partners[best]])]
    return first, second


def unreachable_core(agents: Iterable[str], speakers: Speakers, outliers: int) -> list[str]:
    """The largest subset in which no agent is reachable. It can ignore all others."""
    core = set(agents)
    audience = listeners(speakers)
    outside = {name: sum(other not in core for other in speakers[name]) for name in core}
    leaving = [name for name in core if outside[name] > outliers]
    core.difference_update(leaving)
    while leaving:
        for listener in core.intersection(audience[leaving.pop()]):
            outside[listener] += 1
            if outside[listener] > outliers:
                core.remove(listener)
                leaving.append(listener)
    return [name for name in speakers if name in core]


def _split_by_halving(speakers: Speakers, outliers: int) -> Split | None:
    """Cut a large graph in two: in the agents' order, and by distance. This may miss a split."""
    names = list(speakers)
    for order in names, list(hops(names[:1], listeners(speakers))):
        half = set(order[: len(names) // 2])
        first = unreachable_core(half, speakers, outliers)
        second = unreachable_core(speakers.keys() - half, speakers, outliers)
        if first and second:
            return first, second
    return None


def sparseness(speakers: Speakers, outliers: int) -> str:
    """Why the graph is not known to be robust, or an empty string if it is."""
    size = len(speakers)
    loneliest = min(speakers, key=lambda name: len(speakers[name]))
    degree = len(speakers[loneliest])
    enough = size // 2 + outliers  # the smaller of two sets is then reachable in all its agents
    if degree >= enough or size == 1:
        return ""
    sparse = f"the graph is too sparse for the resilient law with outliers: {outliers}."
    mend = f"Add edges or lower outliers. It is enough if each agent hears {enough} others."
    if size <= 2 * outliers:
        return f"{sparse} That takes at least {2 * outliers + 1} agents. Lower outliers."
    if degree < 2 * outliers:
        return f"{sparse} {loneliest} hears {degree}, and needs at least {2 * outliers}. {mend}"
    search = exact_split if size <= LARGEST_EXACT else _split_by_halving
    if split := search(speakers, outliers):
        first, second = (listing(names, 4) for names in split)
        return f"{sparse} The groups [{first}] and [{second}] may never agree. {mend}"
    if size <= LARGEST_EXACT:
        return ""
    return (
        f"the graph may be too sparse for the resilient law: the test is exact only up to "
        f"{LARGEST_EXACT} agents. It is enough if each agent hears {enough} others."
    )


def resilience_warnings(scenario: Scenario, law: Resilient) -> Iterator[str]:
    """What keeps the law from its promise: agreement within the range of the sound agents."""
    if not law.outliers:
        return
    speakers = heard(scenario)
    passive = [name for name, spec in scenario.agents.items() if spec.passive]
    leaders = {*passive, *(scenario.reference.pinned if scenario.reference else ())}
    if leaders:
        followers = speakers.keys() - leaders
        if ignoring := unreachable_core(followers, speakers, law.outliers):
            yield (
                f"under the resilient law, {listing(ignoring)} may drop their leaders as outliers. "
                f"Pin more agents, so that each of the others hears {law.outliers + 1} that follow."
            )
    active = {name: speakers[name].keys() - passive for name in speakers if name not in passive}
    if problem := sparseness(active, law.outliers):
        yield problem
    protocol = scenario.protocol
    overshoot = "so agents may overshoot the range that the resilient law keeps them in"
    if protocol.period * scenario.spectrum.degree > 1:
        longest = 1 / scenario.spectrum.degree
        yield f"T·d* exceeds 1, {overshoot}. Use a period below {longest:.3g} s."
    if protocol.integral_gain:
        yield f"the integral term is on, {overshoot}. Set protocol.integral_gain to 0."
