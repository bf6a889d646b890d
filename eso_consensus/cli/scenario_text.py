"""Writes the robots that `init` has found as a short, commented scenario."""

import math
import posixpath
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import yaml

from ..drivers.recognition.scene import Draft, Entry, LeftOut
from ..scenario.parse import MAX_NAME, as_number

GUESS = "GUESS"
HEADER = "# Written by eso-consensus init. Use check, run, status and enable on it, in that order."
PLAIN = re.compile(r"[A-Za-z_/][A-Za-z0-9_/]*")
SPACING = 2.5  # times the clearance: between neighbours in a formation, with room to pass

Section = dict[str, Any]  # of entries, and of further sections


def scenario_text(
    drafts: Sequence[Draft], left_out: Sequence[LeftOut], namespace: str, clock_runs: bool
) -> str:
    """`namespace` is the group's, and `clock_runs` tells whether a simulator publishes /clock."""
    root = posixpath.join("/", namespace)
    agents = {
        name: _agent(draft, posixpath.join(root, name))
        for name, draft in zip(_names(drafts, root), drafts, strict=True)
    }
    differ = len({draft.channels for draft in drafts}) > 1
    agreed = {"channels": Entry(list(drafts[0].channels))}
    if differ:
        agreed = {
            "agree_on": Entry("progress", "they differ, so each follows its own path: see move")
        }
        for name, draft in zip(list(agents), drafts, strict=True):
            agents[name] = {"channels": Entry(list(draft.channels)), **agents[name]}
    defaults = _pull_common(list(agents.values()))
    if len(drafts) == 1:
        agents[_unused("partner", list(agents))] = _partner(drafts[0])
    tree: Section = {
        "version": Entry(2),
        **agreed,
        "graph": Entry({"shape": "complete", "size": len(agents)}, "all hear each other"),
        **_clock(drafts, clock_runs),
    }
    if clearance := max(draft.clearance or 0.0 for draft in drafts):
        if len(drafts) > 1:
            tree["clearance"] = Entry(clearance, "the least distance between two centres", True)
        places = [] if differ else _ring(len(agents), clearance)
        for agent, offset in zip(agents.values(), places, strict=False):
            offset += [0] * (len(drafts[0].channels) - 2)
            agent["offset"] = Entry(offset, "its place in the formation", True)
    lines = [HEADER, *_lines(tree), "", *_lines({"defaults": defaults})]
    lines += ["", *_lines({"agents": agents})]
    lines += [""] * bool(left_out)
    lines += [f"# Left out {topic}: {reason}." for topic, reason in left_out]
    return "\n".join(lines) + "\n"


def _names(drafts: Sequence[Draft], root: str) -> list[str]:
    """Each robot's namespace, or its controller's name where namespaces do not tell them apart."""
    nodes = [posixpath.relpath(draft.controller.node, root) for draft in drafts]
    homes = [posixpath.dirname(node) for node in nodes]
    names: list[str] = []
    for node, home in zip(nodes, homes, strict=True):
        label = home if home and homes.count(home) == 1 else node
        name = re.sub("[^A-Za-z0-9]+", "_", label)[: MAX_NAME - 10].strip("_")
        names.append(_unused(name if name[:1].isalpha() else f"robot_{name}", names))
    return names


def _unused(name: str, taken: list[str]) -> str:
    return _unused(f"{name}_{len(taken)}", taken) if name in taken else name


def _agent(draft: Draft, home: str) -> Section:
    def entry(topic: str, certain: bool, doubt: str) -> Entry:
        return Entry(topic.removeprefix(f"{home}/"), "" if certain else doubt, not certain)

    controller = draft.controller
    beside = controller.node, posixpath.dirname(controller.node)
    own_states = posixpath.dirname(draft.state_topic) in beside
    active = controller.activity.states <= {"active"}
    topics = {
        "state_topic": entry(draft.state_topic, own_states, "check that it is this robot's"),
        "command_topic": entry(controller.topic, active, "check that this controller is active"),
    }
    return {**draft.keys, "hardware": {**topics, **draft.hardware}}


def _partner(draft: Draft) -> Section:
    starts = [[round(value, 3) if math.isfinite(value) else 0] for value in draft.outputs]
    plant = {"model": "chain", "order": 1, "initial_state": starts}
    return {"plant": Entry(plant, "a group needs two, so this one is simulated", True)}


def _clock(drafts: Sequence[Draft], clock_runs: bool) -> Section:
    told = {(draft.controller.parameters or {}).get("use_sim_time") for draft in drafts} - {None}
    if told == {True}:
        return {"use_sim_time": Entry(True, "as the drivers have it")}
    if True in told or (clock_runs and not told):
        return {"use_sim_time": Entry(True, "if all the robots are in the simulator", True)}
    return {}


def _ring(count: int, clearance: float) -> list[list[float]]:
    radius = SPACING * clearance / (2 * math.sin(math.pi / count))
    angles = [math.tau * index / count for index in range(count)]
    return [[round(radius * f(angle), 2) + 0.0 for f in (math.cos, math.sin)] for angle in angles]


def _pull_common(sections: list[Section]) -> Section:
    """Move what all `sections` share into the returned one, less the guesses to mend one by one."""
    common = {}
    for key, first in list(sections[0].items()):
        if isinstance(first, dict):
            common[key] = _pull_common([section[key] for section in sections])
        elif all(section.get(key) == first for section in sections) and not first.guessed:
            common[key] = first
            for section in sections:
                del section[key]
    return common


def _lines(section: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    for key, item in section.items():
        start = f"{indent}{_flow(key)}:"
        if isinstance(item, Entry):
            comment = f"{GUESS}: {item.reason}" if item.guessed else item.reason
            yield f"{start} {_flow(item.value)}" + f"  # {comment}" * bool(comment)
        elif inner := list(_lines(item, indent + "  ")):
            yield from (start, *inner)
        elif key != "hardware":
            yield f"{start} {{}}"


def _flow(value: Any) -> str:
    """YAML on one line. A name from the graph may hold anything, and must stay text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return f"{value:.10g}".replace("inf", ".inf")
    if PLAIN.fullmatch(value) and yaml.safe_load(value) == value and as_number(value) is None:
        return value
    return yaml.safe_dump(value, default_style='"', width=math.inf).strip()
