"""Judges a run by what the recorder wrote. Each model has the name of its agent."""

import itertools
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from eso_consensus import Scenario
from eso_consensus.plants.obstacles import distances
from eso_consensus.robots.kinds import robot_of
from eso_consensus.scenario.channels import channel_names, reference_values, split
from eso_consensus.scenario.path_table import read_path

from .bridge_file import GazeboError

INTERVAL = 0.02  # seconds between rows
BASES_TOLERANCE = 0.08  # metres. A scenario's own tolerance is on odometry, which drifts
TOUCHING = 0.25  # metres between two axles, at which the corners of two shipped bases can meet
RADIUS = TOUCHING / 2  # of the circle round its axle that holds a shipped base
LOAD = "beam"  # the model that robots on a path carry, if the world has one
TAIL = 8192  # bytes, which hold several lines of the record


class Truth:
    """Gazebo's poses since its last reset. Arrays are indexed [row, agent, channel]."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self._scenario = scenario
        tracks = _tracks(path, scenario)
        if missing := [name for name, track in tracks.items() if not track]:
            raise GazeboError(f"Gazebo told nothing of {missing[0]}. Name a model after it.")
        first = max(track[0][0] for track in tracks.values())
        last = min(track[-1][0] for track in tracks.values())
        self.times = np.arange(first, max(first, last) + 1e-9, INTERVAL)
        # Joint angles, a base's [x, y, yaw], or a multirotor's [x, y, z].
        states = [_resampled(track, self.times) for track in tracks.values()]
        self.states = np.stack(_padded(states), 1)
        poses = [r for r in _records(path) if r["model"] == LOAD] if scenario.path else []
        self.beam_heights = np.array([record["height"] for record in poses])
        qx, qy = np.reshape([record["pose"][2:4] for record in poses], (-1, 2)).T
        self.beam_tilts = np.abs(np.arcsin(1 - 2 * (qx * qx + qy * qy)))  # it lies along its z
        self.obstacles = scenario.obstacles or ()
        self.mobile = any(robot_of(scenario, name).body for name in scenario.agents)

    @property
    def tolerance(self) -> float:
        return BASES_TOLERANCE if self.mobile else self._scenario.tolerance

    @property
    def outputs(self) -> np.ndarray:
        if not self.mobile or _flies(self._scenario):
            return self.states
        bodies = [robot_of(self._scenario, name).body for name in self._scenario.agents]
        reaches = np.array([[body.reach if body else 0.0] for body in bodies])
        yaws = self.states[:, :, 2]
        return self.states[:, :, :2] + reaches * np.stack([np.cos(yaws), np.sin(yaws)], 2)

    @property
    def values(self) -> np.ndarray:
        """What the agents are to agree on."""
        agents = [split(self._scenario, name) for name in self._scenario.agents]
        offsets = np.array([[channel.offset for channel in agent] for agent in agents])
        ratios = np.array([[channel.ratio for channel in agent] for agent in agents])
        return (self.outputs - offsets) / ratios

    @property
    def spreads(self) -> np.ndarray:
        """For each row, the largest difference between two agents, or one and the reference."""
        if self._scenario.path:
            return self._distances_from_the_path(self._scenario.path)
        values = self.values
        if self._scenario.reference:
            reference = np.zeros_like(values[:, :1]) + reference_values(self._scenario)
            values = np.concatenate([values, reference], 1)
        return self._sizes(values[:, :, None] - values[:, None, :]).max(axis=(1, 2))

    def _distances_from_the_path(self, file: str) -> np.ndarray:
        """Of the whole group from the path's nearest point, and in the last second from its end."""
        scenario = self._scenario
        table = read_path(scenario, file)
        rows = np.stack(_padded([table.positions_of(scenario, n) for n in scenario.agents]), 1)
        times = np.arange(table.times[0], table.times[-1] + INTERVAL, INTERVAL / 4)
        points = np.apply_along_axis(lambda column: np.interp(times, table.times, column), 0, rows)
        distances = np.array([self._sizes(points - row).max(axis=1) for row in self.outputs])
        return np.where(self.times < self.times[-1] - 1, distances.min(axis=1), distances[:, -1])

    @property
    def final_spread(self) -> float:
        """The largest in the last second."""
        return float(self.spreads[self.times >= self.times[-1] - 1].max())

    @property
    def top_speed(self) -> float:
        """Of any joint, or of any base's output over the ground."""
        return float(self._sizes(np.diff(self.outputs, axis=0)).max(initial=0) / INTERVAL)

    @property
    def least_distance(self) -> float:
        """Between the axles of two bases, or the centres of two multirotors."""
        dimensions = 3 if _flies(self._scenario) else 2
        centres = self.states[:, :, :dimensions].swapaxes(0, 1)
        return min(float(self._sizes(a - b).min()) for a, b in itertools.combinations(centres, 2))

    @property
    def least_gap(self) -> float:
        """Between the circle that holds a base and any of the scenario's `obstacles`."""
        axles = self.states[:, :, 0] + 1j * self.states[:, :, 1]
        return float(distances(axles, self.obstacles).min()) - RADIUS

    def _sizes(self, vectors: np.ndarray) -> np.ndarray:
        return np.linalg.norm(vectors, 2 if self.mobile else np.inf, axis=-1)


def newest_time(path: Path) -> float:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - TAIL))
        lines = file.read().split(b"\n")[1:-1]  # the first and the last may be parts of lines
    return json.loads(lines[-1])["time"] if lines else 0.0


def _records(path: Path) -> list[dict[str, Any]]:
    lines = path.read_text(encoding="utf-8").split("\n")[:-1]  # the last may be half written
    return list(map(json.loads, lines))


def _padded(tables: list[np.ndarray]) -> list[np.ndarray]:
    """A robot with fewer joints than another gets columns of zeros."""
    width = max(table.shape[1] for table in tables)
    return [np.pad(table, ((0, 0), (0, width - table.shape[1]))) for table in tables]


def _tracks(path: Path, scenario: Scenario) -> dict[str, list[list[float]]]:
    """For each agent, rows of the time and its state."""
    tracks: dict[str, list[list[float]]] = {name: [] for name in scenario.agents}
    for record in _records(path):
        if (track := tracks.get(record["model"])) is None:
            continue
        if track and record["time"] < track[-1][0]:
            track.clear()
        if state := _state(record, scenario):
            track.append([record["time"], *state])
    return tracks


def _flies(scenario: Scenario) -> bool:
    return "z" in (scenario.channels or ())


def _state(record: dict[str, Any], scenario: Scenario) -> list[float]:
    if "pose" in record and _flies(scenario):
        return [*record["pose"][:2], record["height"]]
    if "pose" in record:
        x, y, qx, qy, qz, qw = record["pose"]
        return [x, y, math.atan2(2 * (qw * qz + qx * qy), 1 - 2 * (qy * qy + qz * qz))]
    names = channel_names(scenario, record["model"])
    joints = record["joints"]
    return [joints[name] for name in names] if {*names} <= {*joints} else []


def _resampled(track: list[list[float]], times: np.ndarray) -> np.ndarray:
    """Nothing moves by π between two records, so unwrapping changes only a yaw that wraps."""
    recorded, *columns = np.array(track).T
    return np.column_stack([np.interp(times, recorded, np.unwrap(column)) for column in columns])
