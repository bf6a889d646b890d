"""Simulated plants as a scenario describes them, with their disturbances and flaws."""

import math
import zlib
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import astuple

import numpy as np

from ..core.link.codec import Numbers
from ..scenario.errors import ScenarioError
from ..scenario.schema import PlantSpec, Scenario
from .catalog import model_class
from .models import Pendulum, Plant
from .motion import OneByOne, PendulumSteps, RungeKutta, output_derivatives

LONGEST_STEP = 0.005  # of the integrator, in seconds
NOISE_BLOCK = 256

Member = tuple[Scenario, str]


def plant_of(member: Member) -> PlantSpec:
    scenario, name = member
    plant = scenario.agents[name].plant
    if plant is None:
        raise ScenarioError(f"{name} is hardware. Give it a plant to simulate it, or use run.")
    return plant


def group_alike(members: Sequence[Member]) -> list[list[int]]:
    """Indices of the members that can share a rig and a controller."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for i, member in enumerate(members):
        spec, plant = member[0].agents[member[1]], plant_of(member)
        shape = plant.model, len(plant.initial_state), tuple(sorted(plant.parameters))
        groups[shape, spec.order, spec.rate, spec.feedback, plant.delay].append(i)
    return list(groups.values())


def _stack(kind: type[Plant], plants: Sequence[PlantSpec]) -> Plant:
    if not kind.vectorized:
        return OneByOne([kind(**plant.parameters) for plant in plants])
    columns = {key: [plant.parameters[key] for plant in plants] for key in plants[0].parameters}
    return kind(**{k: v[0] if v.count(v[0]) == len(v) else np.array(v) for k, v in columns.items()})


class Rig:
    """Plants of one model and rate, advanced sample by sample."""

    def __init__(self, members: Sequence[Member]) -> None:
        scenario, name = members[0]
        plants = [plant_of(member) for member in members]
        self._order, rate = scenario.agents[name].order, scenario.agents[name].rate
        self._kind = model_class(plants[0].model, scenario.python_path)
        self.model = _stack(self._kind, plants)
        self.step, self.samples = 1 / rate, 0
        parts = math.ceil(self.step / LONGEST_STEP - 1e-9)
        self._substeps = [k * self.step / parts for k in range(parts)]
        setting = self.disturbance, np.array([p.initial_state for p in plants]).T, self.step / parts
        self._motion: RungeKutta | PendulumSteps
        if scenario.agents[name].feedback == "full_state":
            self._motion = RungeKutta(self._under_feedback, *setting)
        elif type(self.model) is Pendulum:
            self._motion = PendulumSteps(self.model, *setting)
        else:
            self._motion = RungeKutta(self.model.derivative, *setting)
        self.state = self._motion.state  # changes in place
        self._gain, self._limit, self._noise, self._resolution = np.array(
            [(p.input_gain, p.command_limit, p.noise, p.resolution) for p in plants]
        ).T.copy()
        self._limited, self._rounds = np.isfinite(self._limit).any(), self._resolution.any()
        self._in_transit = deque([0 * self._gain] * round(plants[0].delay * rate))
        waves = {plant.disturbance for plant in plants}
        self._sin: Callable[[Numbers], Numbers] = math.sin if len(waves) == 1 else np.sin
        self._wave: Numbers = astuple(plants[0].disturbance)
        if len(waves) > 1:
            self._wave = list(np.array([astuple(plant.disturbance) for plant in plants]).T)
        self._kicks = defaultdict(list)
        for column, plant in enumerate(plants):
            for kick in plant.kicks:
                self._kicks[max(1, round(kick.time * rate))].append((column, kick.change))
        self._dice = [
            np.random.default_rng([scenario.seed, zlib.crc32(name.encode())])
            for scenario, name in (members if self._noise.any() else ())
        ]

    def disturbance(self, time: float) -> Numbers:
        amplitude, frequency, phase, bias = self._wave
        return bias + amplitude * self._sin(frequency * time + phase)

    def measure(self) -> np.ndarray:
        """The sensors' readings. Call it once for each sample."""
        reading = self.state[0]
        if self._dice:
            if self.samples % NOISE_BLOCK == 0:
                self._draws = np.array([die.normal(size=NOISE_BLOCK) for die in self._dice]).T
            reading = reading + self._noise * self._draws[self.samples % NOISE_BLOCK]
        if self._rounds:
            count = np.where(self._resolution > 0, self._resolution, 1.0)
            reading = np.where(self._resolution > 0, np.round(reading / count) * count, reading)
        return reading

    def normal_form(self) -> np.ndarray:
        """Rows of the true (ϱ_1 … ϱ_r, F)."""
        w = self.disturbance(self.samples * self.step)
        return np.array(self.model.normal_form(self.state, w)).T

    def initial_derivatives(self) -> np.ndarray:
        """Rows of ϱ(0), found numerically for a model with no normal form."""
        if self._kind.normal_form is not Plant.normal_form:
            return self.normal_form()[:, :-1]
        return output_derivatives(
            self.model.derivative, self.disturbance, self.state, self._order
        ).T

    def _input(self, command: Numbers) -> np.ndarray:
        if self._limited:
            command = np.maximum(np.minimum(command, self._limit), -self._limit)
        return self._gain * command

    def _under_feedback(self, x: Numbers, feedback: Numbers, w: Numbers) -> Sequence[Numbers]:
        command = feedback(np.array(self.model.normal_form(x, w)).T)
        return self.model.derivative(x, self._input(command), w)

    def advance(self, command: Numbers) -> None:
        """Hold `command` for one sample."""
        if self._in_transit:
            self._in_transit.append(command)
            command = self._in_transit.popleft()
        self._move(self._input(command))

    def advance_under(self, feedback: Callable[[np.ndarray], np.ndarray]) -> None:
        """One sample of full_state, in which the command follows the normal form continuously."""
        self._move(feedback)

    def _move(self, u: Numbers) -> None:
        for offset in self._substeps:
            self._motion.advance(u, self.samples * self.step + offset)
        self.samples += 1
        for column, change in self._kicks.get(self.samples, ()):
            self.state[:, column] += change
