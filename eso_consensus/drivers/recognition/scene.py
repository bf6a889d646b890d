"""What `init` sees of the running robots, and what each kind of robot makes of it."""

import posixpath
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...robots.messages import stamp_of
from ...scenario.derived import rounded
from ..inspection import Subscriber

USUAL_RATES = 10, 20, 25, 30, 50, 60, 100, 125, 200, 250, 400, 500, 1000  # in Hz
RATE_ERROR = 0.1  # the share by which jitter may falsify a rate that is measured for seconds
LEAST_SAMPLES = 4  # for a rate and a noise
ROUNDING = 1e-9  # readings that differ by less differ only by floating-point error


class Stream(NamedTuple):
    """The messages that came on a topic of states."""

    type: str  # as package/Type
    messages: Sequence[Any]
    arrivals: Sequence[float]  # in seconds


@dataclass(frozen=True)
class Scene:
    """All that `init` has seen of the running robots."""

    subscribers: Sequence[Subscriber] = ()  # of all topics in a type that some kind commands
    streams: Mapping[str, Stream] = field(default_factory=dict)  # by topic
    descriptions: Mapping[str, str] = field(default_factory=dict)  # the URDFs, by topic
    clock_runs: bool = False  # whether a simulator publishes /clock
    aids: Mapping[str, str] = field(default_factory=dict)  # the types of scans and poses, by topic

    def subscribers_of(self, types: Iterable[str]) -> list[Subscriber]:
        """Those known to be active come first, and those known to be inactive last."""

        def doubt(subscriber: Subscriber) -> tuple[bool, bool, str]:
            active = subscriber.activity.states == {"active"}
            return is_inactive(subscriber), not active, subscriber.topic

        names = set(types)
        found = [s for s in self.subscribers if posixpath.basename(s.type) in names]
        return sorted(found, key=doubt)


class Entry(NamedTuple):
    """The value of a key, and where it comes from."""

    value: Any
    reason: str = ""
    guessed: bool = False


@dataclass(frozen=True)
class Draft:
    """One robot, as it is to stand in the file."""

    controller: Subscriber
    state_topic: str
    channels: tuple[str, ...]  # robots with the same channels can form a group
    outputs: Sequence[float]  # as they are now
    keys: Mapping[str, Entry]
    hardware: Mapping[str, Entry]  # less the two topics
    clearance: float | None = None  # that it needs, if it shares a floor with the others


class LeftOut(NamedTuple):
    """A command topic for which `init` drafts no robot, and the reason."""

    topic: str
    reason: str


def is_inactive(subscriber: Subscriber) -> bool:
    states = subscriber.activity.states
    return bool(states) and "active" not in states


def in_reach(topics: Iterable[str], node: str) -> list[str]:
    """The topics that can belong to a node's robot, with the nearest first.

    They lie in its namespace or in one above, or under a node of its namespace.
    """
    home = posixpath.dirname(node)

    def distance(topic: str) -> int | None:
        namespace = posixpath.dirname(topic)
        if namespace == node:
            return 0
        if posixpath.commonpath([namespace, home]) == namespace:
            return 1 + len(home) - len(namespace)
        return len(home) + 1 if home != "/" and posixpath.dirname(namespace) == home else None

    distances = ((distance(topic), topic) for topic in topics)
    return [topic for _, topic in sorted(pair for pair in distances if pair[0] is not None)]


def measured_rate(messages: Sequence[Any], arrivals: Sequence[float]) -> Entry:
    """By the stamps if they advance. The median passes over messages that were lost."""
    gaps = np.diff([stamp_of(message) for message in messages]) / 1e9
    step = float(np.median(gaps))
    if step <= 0:
        step = (arrivals[-1] - arrivals[0]) / len(gaps)
    rate = 1 / max(step, 1e-6)
    usual = min(USUAL_RATES, key=lambda usual: abs(rate / usual - 1))
    near = abs(rate / usual - 1) < RATE_ERROR
    return Entry(usual if near else max(1, round(rate)), "measured, in Hz")


def measured_sensor(readings: np.ndarray) -> dict[str, Entry]:
    """`resolution` and `noise` from readings as [sample, channel], where those show any."""
    readings = readings[np.isfinite(readings).all(axis=1)]
    if len(readings) < LEAST_SAMPLES:
        return {}
    resolutions = np.array([_resolution(column) for column in readings.T])
    # A second difference takes out steady motion, and has six times the variance of white noise.
    noises = np.diff(readings, 2, axis=0).std(axis=0) / np.sqrt(6)
    noises[noises < np.maximum(resolutions, ROUNDING)] = 0  # that much is the counts' own flicker
    found = {"resolution": resolutions, "noise": noises}
    return {
        key: Entry(for_each([rounded(value) if value else 0 for value in values]), "measured")
        for key, values in found.items()
        if values.any()
    }


def _resolution(readings: np.ndarray) -> float:
    """The step of the grid on which the readings lie, if they keep returning to its points."""
    steps = np.diff(np.unique(readings))
    if not 0 < len(steps) < len(readings) / 2 or steps.min() < ROUNDING:
        return 0.0
    counts = steps / steps.min()
    return float(steps.min()) if np.allclose(counts, counts.round(), atol=0.01) else 0.0


def for_each(values: list[Any]) -> Any:
    """One value for each channel, or a single one if they are all alike."""
    return values[0] if all(value == values[0] for value in values) else values
