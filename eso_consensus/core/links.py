"""What carries the agents' values to their neighbours, and the paper's links, which lose none."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .codec import Encoders
from .coupling import Coupling, pinning_errors


class Links(ABC):
    """The encoders and decoders of some agents. Each row is one output of one agent."""

    @abstractmethod
    def send(self, values: np.ndarray, speaking: np.ndarray) -> None:
        """Let one period pass. The rows that are `speaking` encode their values."""

    @abstractmethod
    def errors(self) -> np.ndarray:
        """w, from all that has been decoded."""

    @property
    @abstractmethod
    def saturated(self) -> np.ndarray:
        """The rows whose quantizer saturated in the last period."""


class Graph:
    """Who hears whom among all rows of a group, and the ξ that each row has sent.

    On perfect links every decoder equals its encoder, so one table serves as all of them.
    """

    def __init__(self, ends: np.ndarray, weights: np.ndarray, size: int) -> None:
        """`ends` has a listener's and a speaker's row for each of the `weights` a_ij."""
        order = np.argsort(ends[:, 0], kind="stable")
        self._speakers = ends[order, 1]
        self._weights = weights[order]
        self._degrees = np.bincount(ends[:, 0], minlength=size)
        self._first_edges = np.cumsum(self._degrees) - self._degrees
        self.decoded = np.zeros(size)  # ξ, in the values' units
        self.started = np.ones(size, bool)  # the rows whose ξ counts
        self.all_started = True
        self.pins = np.zeros(size)  # our extension: the weight of the reference in each row
        self.reference = np.zeros(size)

    def wait_for_first_values(self) -> None:
        """Our extension: a row counts once it speaks, and its ξ starts there and not at 0."""
        self.started[:] = self.all_started = False

    def blocks(self, rows: np.ndarray) -> Iterator["Block"]:
        """Split the rows by their degree, so that a hub does not make all as wide as itself."""
        magnitudes = np.ceil(np.log2(np.maximum(self._degrees[rows], 4)))
        for magnitude in np.unique(magnitudes):
            places = np.flatnonzero(magnitudes == magnitude)
            own = rows[places]
            slots = np.arange(self._degrees[own].max())[:, None]
            present = slots < self._degrees[own]
            edges = np.where(present, self._first_edges[own] + slots, 0)
            speakers = np.where(present, self._speakers[edges], own)
            yield Block(places, own, speakers, self._weights[edges] * present)


class Block(NamedTuple):
    """Rows with about equally many neighbours, in the shape that a coupling law takes."""

    places: np.ndarray  # among the rows that were split
    rows: np.ndarray  # in the graph
    speakers: np.ndarray  # [neighbour, row]. A row with fewer neighbours has itself in their place
    weights: np.ndarray  # 0 in those places


class PerfectLinks(Links):
    """Some `rows` of a graph. All of its rows must send before any asks for its errors."""

    def __init__(
        self, graph: Graph, rows: np.ndarray, encoder: Encoders, coupling: Coupling, scale: float
    ) -> None:
        """The encoder takes the values times `scale`. With k_1 as that, it takes the paper's s."""
        self._graph = graph
        self._rows = rows
        self.encoder = encoder
        self._coupling = coupling
        self._scale = scale
        self._blocks = list(graph.blocks(rows))
        self._pinned = bool(graph.pins[rows].any())
        self.symbols = np.zeros(len(rows))  # Δ, of the last period
        self._saturated = np.zeros(len(rows), bool)

    @property
    def saturated(self) -> np.ndarray:
        return self._saturated

    def send(self, values: np.ndarray, speaking: np.ndarray) -> None:
        graph = self._graph
        encoder = self.encoder
        scaled = np.where(speaking, self._scale * values, encoder.values)
        if not graph.all_started:
            encoder.start_at(speaking & ~graph.started[self._rows], scaled)
            graph.started[self._rows] |= speaking
            graph.all_started = bool(graph.started.all())
        self.symbols, self._saturated = encoder.encode(scaled)
        graph.decoded[self._rows] = encoder.values / self._scale

    def errors(self) -> np.ndarray:
        graph = self._graph
        decoded = graph.decoded
        errors = np.empty(len(self._rows))
        for places, rows, speakers, weights in self._blocks:
            if not graph.all_started:  # whoever does not count has the listener's own value
                counts = graph.started[speakers] & graph.started[rows]
                speakers = np.where(counts, speakers, rows)
                weights = weights * counts
            errors[places] = self._coupling.error(decoded[rows], decoded[speakers], weights)
        if self._pinned:
            pins = graph.pins * graph.started
            errors += pinning_errors(decoded, graph.reference, pins)[self._rows]
        return errors
