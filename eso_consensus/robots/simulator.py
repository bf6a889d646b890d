"""Simulated machines as a scenario describes them, with their disturbances and flaws."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from ..control.setup import gather
from ..links.codec import Numbers
from ..plants.catalog import ARM, model_class
from ..plants.models import Pendulum, Plant
from ..plants.motion import OneByOne, PendulumSteps, RungeKutta, Signal, output_derivatives
from ..plants.sensors import Sensors
from ..scenario.channels import joint_names, split
from ..scenario.schema import PlantSpec, Scenario
from .joints.arm import Arm, ArmMotion

LONGEST_STEP = 0.005  # of the integrator, in seconds

Member = tuple[Scenario, str]


def plants_of(member: Member) -> list[PlantSpec]:
    """An agent's plant or stand-in, for each channel."""
    return [spec.simulated for spec in split(*member)]


def group_alike(members: Sequence[Member]) -> list[list[int]]:
    """Indices of the members that can share a rig and a pilot."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for i, member in enumerate(members):
        spec = member[0].agents[member[1]]
        plant = plants_of(member)[0]
        shape = plant.model, len(plant.initial_state), tuple(sorted(plant.parameters))
        interface = (spec.hardware.interface if spec.hardware else None), spec.passive
        groups[shape, spec.order, spec.rate, spec.feedback, plant.delay, interface].append(i)
    return list(groups.values())


def columns_of(members: Sequence[int], width: int) -> np.ndarray:
    """Where these members' channels lie among those of all."""
    return (width * np.array(members)[:, None] + np.arange(width)).ravel()


def _stack(kind: type[Plant], plants: Sequence[PlantSpec]) -> Plant:
    if not kind.vectorized:
        return OneByOne([kind(**plant.parameters) for plant in plants])
    columns = {key: [plant.parameters[key] for plant in plants] for key in plants[0].parameters}
    return kind(**{k: v[0] if v.count(v[0]) == len(v) else np.array(v) for k, v in columns.items()})


def _arm(member: Member) -> Arm:
    urdf = getattr(member[0].agents[member[1]].hardware, "urdf", "")
    return Arm(urdf, tuple(joint_names(*member)), **plants_of(member)[0].parameters)


def disturbance_of(plants: Sequence[PlantSpec]) -> Signal:
    if len({plant.disturbance for plant in plants}) == 1:
        amplitude, frequency, phase, bias = astuple(plants[0].disturbance)
        return lambda time: bias + amplitude * math.sin(frequency * time + phase)
    sizes, rates, phases, biases = np.array([astuple(p.disturbance) for p in plants]).T.copy()
    return lambda time: biases + sizes * np.sin(rates * time + phases)


class Rig:
    """Machines of one model and rate, advanced sample by sample. Each channel is a column."""

    def __init__(self, members: Sequence[Member]) -> None:
        scenario, name = members[0]
        spec = scenario.agents[name]
        plants = [p for member in members for p in plants_of(member)]
        self._order = spec.order
        self.step = 1 / spec.rate
        self.samples = 0
        self.disturbance = disturbance_of(plants)
        parts = math.ceil(self.step / LONGEST_STEP - 1e-9)
        self._substeps = [k * self.step / parts for k in range(parts)]
        setting = self.disturbance, np.array([p.initial_state for p in plants]).T, self.step / parts
        self._motion: RungeKutta | PendulumSteps | ArmMotion
        if plants[0].model == ARM:
            self._motion = ArmMotion(list(map(_arm, members)), *setting)
        else:
            self._kind = model_class(plants[0].model, scenario.python_path)
            self.model = _stack(self._kind, plants)
            if spec.feedback == "full_state":
                self._motion = RungeKutta(self._under_feedback, *setting)
            elif type(self.model) is Pendulum:
                self._motion = PendulumSteps(self.model, *setting)
            else:
                self._motion = RungeKutta(self.model.derivative, *setting)
        self.state = self._motion.state  # changes in place
        self._sensors = Sensors(members, self.state[0], self.step)
        self.missed: np.ndarray | None = None  # columns whose last reading was lost, if any
        self._gain = gather(plants, "input_gain")
        self._limit = gather(plants, "command_limit")
        self._limited = np.isfinite(self._limit).any()
        self._holds = spec.hardware or spec.passive
        self._positioned = spec.driven and getattr(spec.hardware, "interface", "") == "position"
        self._held = self.state[0].copy() if self._positioned else np.zeros(len(plants))
        self._in_transit = deque([self._held] * round(plants[0].delay * spec.rate))
        self._kicks = defaultdict(list)
        for column, plant in enumerate(plants):
            for kick in plant.kicks:
                self._kicks[max(1, round(kick.time * spec.rate))].append((column, kick.change))

    def measure(self) -> np.ndarray:
        """The sensors' readings. Call it once for each sample."""
        if self._sensors.exact:
            return self.state[0]
        reading = self._sensors.read(self.state[0], self.samples)
        self.missed = self._sensors.missed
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

    def _under_feedback(self, x: np.ndarray, feedback: Any, w: Numbers) -> Sequence[Numbers]:
        command = feedback(np.array(self.model.normal_form(x, w)).T)
        return self.model.derivative(x, self._input(command), w)

    def advance(self, command: Numbers) -> None:
        """Hold `command` for one sample. For a NaN, a stand-in keeps its last, as drivers do."""
        if self._holds:
            unsent = np.isnan(command) if self.missed is None else np.isnan(command) | self.missed
            if self._positioned:  # a drive that wraps goes the short way to its target
                command = command + self._sensors.turns(self.state[0] - command)
            command = self._held = np.where(unsent, self._held, command)
        if self._in_transit:
            self._in_transit.append(np.asarray(command))
            command = self._in_transit.popleft()
        self._move(self._input(command))

    def advance_under(self, feedback: Callable[[np.ndarray], np.ndarray]) -> None:
        """One sample of full_state, in which the command follows the normal form continuously."""
        self._move(feedback)

    def _move(self, u: Any) -> None:
        for offset in self._substeps:
            self._motion.advance(u, self.samples * self.step + offset)
        self.samples += 1
        for column, change in self._kicks.get(self.samples, ()):
            self.state[:, column] += change
