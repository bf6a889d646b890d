"""Simulated plants as a scenario describes them, with their disturbances and flaws."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from ..control.setup import gather
from ..links.codec import Numbers
from ..scenario.channels import split
from ..scenario.resolved import Group, PlantSpec
from ..scenario.schema import Floats
from .catalog import model_class
from .models import Pendulum, Plant
from .motion import Dynamics, OneByOne, PendulumSteps, RungeKutta, Signal, output_derivatives
from .sensors import Sensors

LONGEST_STEP = 0.005  # of the integrator, in seconds

Member = tuple[Group, str]  # a run, and the name of one of its agents


def plants_of(member: Member) -> list[PlantSpec]:
    """An agent's plant or stand-in, for each channel."""
    return [spec.simulated for spec in split(*member)]


def group_alike(members: Sequence[Member]) -> list[list[int]]:
    """Indices of the members that can share a simulator and a controller."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, (scenario, name) in enumerate(members):
        spec = scenario.agents[name]
        plant = plants_of((scenario, name))[0]
        model = plant.model, len(plant.initial_state), tuple(sorted(plant.parameters)), plant.delay
        kind = spec.hardware.interface if spec.hardware else None
        groups[model, kind, spec.order, spec.rate, spec.feedback, spec.passive].append(index)
    return list(groups.values())


def columns_of(members: Sequence[int], width: int) -> np.ndarray:
    """Where these members' channels lie among those of all."""
    return (width * np.array(members)[:, None] + np.arange(width)).ravel()


def disturbance_of(plants: Sequence[PlantSpec]) -> Signal:
    """w(t) = bias + amplitude·sin(angular_frequency·t + phase)."""
    if len({plant.disturbance for plant in plants}) == 1:
        amplitude, frequency, phase, bias = astuple(plants[0].disturbance)
        return lambda time: bias + amplitude * math.sin(frequency * time + phase)
    sizes, rates, phases, biases = np.array([astuple(p.disturbance) for p in plants]).T.copy()
    return lambda time: biases + sizes * np.sin(rates * time + phases)


def kicks_of(plants: Sequence[PlantSpec], step: float) -> dict[int, list[tuple[int, Floats]]]:
    """For each sample with kicks, the index of each kicked plant and the change of its state."""
    found = defaultdict(list)
    for index, plant in enumerate(plants):
        for kick in plant.kicks:
            found[max(1, round(kick.time / step))].append((index, kick.change))
    return found


class SimulatedDriver:
    """It keeps its last command for as long as no other comes, and acts on each after a delay."""

    def __init__(self, resting_command: np.ndarray, delay_in_samples: int) -> None:
        self._held = resting_command
        self._in_transit = deque([resting_command] * delay_in_samples)

    def take(self, command: Numbers, missed: np.ndarray | None) -> np.ndarray:
        """Return the command that acts now. A NaN was not sent, and nor was a `missed` one."""
        unsent = np.isnan(command) if missed is None else np.isnan(command) | missed
        self._held = np.where(unsent, self._held, command)
        self._in_transit.append(self._held)
        return self._in_transit.popleft()


class Simulator(ABC):
    """Robots or plants of one model and rate, advanced sample by sample."""

    def __init__(self, members: Sequence[Member]) -> None:
        scenario, name = members[0]
        self.step = 1 / scenario.agents[name].rate
        self.samples = 0
        self.missed: np.ndarray | None = None  # the channels whose last reading was lost, if any

    @property
    @abstractmethod
    def outputs(self) -> np.ndarray:
        """The true ones, for each channel of each member."""

    @property
    def centres(self) -> np.ndarray:
        """Of robots that have a body, in the shape of the outputs."""
        return self.outputs

    def aids(self) -> Iterator[tuple[int, Any]]:
        """What further sensors tell at this sample, each with the index of its member."""
        return iter(())

    def see(self, centres: Callable[[int], np.ndarray]) -> None:  # noqa: B027
        """Learn where to find the `centres` of all robots in a member's run, by its index."""

    @abstractmethod
    def measure(self) -> np.ndarray:
        """The sensors' readings. Call it once for each sample."""

    @abstractmethod
    def advance(self, command: np.ndarray) -> None:
        """Hold `command` for one sample. A NaN is a command that was not sent."""


class PlantSimulator(Simulator):
    """Each channel is a `Plant` of its own, and a column of `state`."""

    def __init__(self, members: Sequence[Member]) -> None:
        super().__init__(members)
        scenario, name = members[0]
        spec = scenario.agents[name]
        plants = [plant for member in members for plant in plants_of(member)]
        self._order = spec.order
        self._disturbance = disturbance_of(plants)
        parts = math.ceil(self.step / LONGEST_STEP - 1e-9)
        self._substeps = [k * self.step / parts for k in range(parts)]
        start = np.array([plant.initial_state for plant in plants]).T
        self._dynamics = self._make_dynamics(members, start, self.step / parts)
        self.state = self._dynamics.state  # changes in place
        self._sensors = Sensors(members, self.state[0], self.step)
        self._gain = gather(plants, "input_gain")
        self._limit = gather(plants, "command_limit")
        self._limited = np.isfinite(self._limit).any()
        self._kicks = kicks_of(plants, self.step)
        self._driver = None
        if spec.hardware or spec.passive or plants[0].delay:
            delay = round(plants[0].delay * spec.rate)
            self._driver = SimulatedDriver(self._resting_command(), delay)

    def _make_dynamics(self, members: Sequence[Member], start: np.ndarray, step: float) -> Dynamics:
        scenario, name = members[0]
        plants = [plant for member in members for plant in plants_of(member)]
        self._kind = model_class(plants[0].model, scenario.python_path)
        self.model = _stack(self._kind, plants)
        if scenario.agents[name].feedback == "full_state":
            return RungeKutta(self._under_feedback, self._disturbance, start, step)
        if type(self.model) is Pendulum:
            return PendulumSteps(self.model, self._disturbance, start, step)
        return RungeKutta(self.model.derivative, self._disturbance, start, step)

    def _resting_command(self) -> np.ndarray:
        """What the driver applies before its first command."""
        return np.zeros(self.state.shape[1])

    @property
    def outputs(self) -> np.ndarray:
        return self.state[0]

    def measure(self) -> np.ndarray:
        if self._sensors.exact:
            return self.state[0].copy() if self._driver else self.state[0]
        reading = self._sensors.read(self.state[0], self.samples)
        self.missed = self._sensors.missed
        return reading

    def advance(self, command: np.ndarray) -> None:
        if self._driver:
            command = self._driver.take(command, self.missed)
        self._move(self._input(command))

    def advance_under(self, feedback: Callable[[np.ndarray], np.ndarray]) -> None:
        """One sample of full_state, in which the command follows the normal form continuously."""
        self._move(feedback)

    def normal_form(self) -> np.ndarray:
        """Rows of the true (ϱ_1 … ϱ_r, F)."""
        w = self._disturbance(self.samples * self.step)
        return np.array(self.model.normal_form(self.state, w)).T

    def initial_derivatives(self) -> np.ndarray:
        """Rows of ϱ(0), found numerically for a model with no normal form."""
        if self._kind.normal_form is not Plant.normal_form:
            return self.normal_form()[:, :-1]
        derivative = self.model.derivative
        return output_derivatives(derivative, self._disturbance, self.state, self._order).T

    def _input(self, command: np.ndarray) -> np.ndarray:
        if self._limited:
            command = np.maximum(np.minimum(command, self._limit), -self._limit)
        return self._gain * command

    def _under_feedback(self, x: np.ndarray, feedback: Any, w: Numbers) -> Sequence[Numbers]:
        command = feedback(np.array(self.model.normal_form(x, w)).T)
        return self.model.derivative(x, self._input(command), w)

    def _move(self, u: Any) -> None:
        for offset in self._substeps:
            self._dynamics.advance(u, self.samples * self.step + offset)
        self.samples += 1
        for column, change in self._kicks.get(self.samples, ()):
            self.state[:, column] += change


def _stack(kind: type[Plant], plants: Sequence[PlantSpec]) -> Plant:
    """One model for all columns. A key whose values differ becomes an array."""
    if not kind.vectorized:
        return OneByOne([kind(**plant.parameters) for plant in plants])
    parameters = {}
    for key in plants[0].parameters:
        values = [plant.parameters[key] for plant in plants]
        all_alike = values.count(values[0]) == len(values)
        parameters[key] = values[0] if all_alike else np.array(values)
    return kind(**parameters)
