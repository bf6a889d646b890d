"""Who hears whom."""

import itertools
from collections.abc import Iterable, Iterator, Mapping

from .errors import BadKeyError, listing
from .schema import ScenarioFile


def heard(scenario: ScenarioFile) -> dict[str, dict[str, float]]:
    """For each agent, those that it hears and their weights. A passive agent hears nobody."""
    found: dict[str, dict[str, float]] = {name: {} for name in scenario.agents}
    for edge in scenario.graph.edges:
        found[edge.b][edge.a] = edge.weight
        if not scenario.graph.directed:
            found[edge.a][edge.b] = edge.weight
    return {name: {} if scenario.agents[name].passive else found[name] for name in found}


def all_heard(scenario: ScenarioFile) -> dict[str, list[str]]:
    """`heard`, and then those that each hears only to keep clear of them or to stop with them."""
    linked = heard(scenario)
    found = {name: dict.fromkeys(others) for name, others in linked.items()}
    if has_roll(scenario):
        for name, other in _watches(scenario, linked):
            if not scenario.agents[name].passive:
                found[name][other] = None
    return {name: list(others) for name, others in found.items()}


def has_roll(scenario: ScenarioFile) -> bool:
    """Whether its agents track who takes part. Links with exact values cannot."""
    minds = (
        scenario.on_member_loss == "hold" or scenario.avoid is not None or scenario.follows_paths
    )
    return minds and scenario.protocol.quantized


def _watches(
    scenario: ScenarioFile, linked: Mapping[str, Iterable[str]]
) -> Iterator[tuple[str, str]]:
    """Pairs of a listener and a speaker. A hold must pass against the edges, and round a leader."""
    if scenario.avoid == "all":
        yield from itertools.permutations(scenario.agents, 2)
        return
    for speaker, audience in listeners(linked).items():
        if scenario.agents[speaker].passive:
            for first, second in itertools.pairwise(audience):
                yield from ((first, second), (second, first))
        else:
            yield from ((speaker, listener) for listener in audience)


def listeners(speakers: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """The reverse of `heard`."""
    found: dict[str, list[str]] = {name: [] for name in speakers}
    for name, others in speakers.items():
        for other in others:
            found[other].append(name)
    return found


def is_one_way(scenario: ScenarioFile) -> bool:
    return scenario.graph.directed or any(spec.passive for spec in scenario.agents.values())


def hops(roots: Iterable[str], audience: Mapping[str, Iterable[str]]) -> dict[str, int]:
    """The agents that the roots reach, nearest first, with the links that it takes."""
    queue = list(roots)
    found = dict.fromkeys(queue, 0)
    for name in queue:
        for other in audience[name]:
            if other not in found:
                found[other] = found[name] + 1
                queue.append(other)
    return found


def leaders(scenario: ScenarioFile, audience: Mapping[str, list[str]]) -> list[str]:
    """The pinned agents, or else one agent that reaches all if any does."""
    if scenario.reference:
        return list(scenario.reference.pinned)
    if passive := [name for name, spec in scenario.agents.items() if spec.passive]:
        return passive[:1]
    # Whoever reaches all is reached only by its like, so it is the last to start a search.
    seen: set[str] = set()
    for name in (name for name in audience if name not in seen):
        last = name
        frontier = [name]
        while frontier:
            seen.add(current := frontier.pop())
            frontier += [other for other in audience[current] if other not in seen]
    return [last]


def require_leader(scenario: ScenarioFile) -> int:
    """Return the most links that lie between the leaders and any agent."""
    audience = listeners(heard(scenario))
    reached = hops(roots := leaders(scenario, audience), audience)
    if lost := [name for name in scenario.agents if name not in reached]:
        who = "the reference" if scenario.reference else roots[0]
        raise BadKeyError(
            "graph",
            f"no leader reaches {listing(lost)}: they cannot hear {who}, even through others. "
            "Add an edge [a, b], by which b hears a. A passive agent must be the only leader.",
        )
    return max(reached.values())
