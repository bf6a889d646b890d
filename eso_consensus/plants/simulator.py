"""Simulated plants as a scenario describes them, with their disturbances and flaws."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from ..arrays import floats
from ..core.codec import Numbers
from ..scenario.channels import split
from ..scenario.resolved import Group, PlantSpec
from ..scenario.schema import Floats
from .batching import stack
from .catalog import model_class
from .inner_states import InnerStates
from .integrator import USUAL_STEP, Integrator, follows, least_steps, modes_of
from .jacobian import jacobians, typical_sizes
from .linear import LinearPlant
from .models import Pendulum, Plant, without_dry_friction
from .motion import Dynamics, PendulumSteps, Signal, output_derivatives
from .sensors import Sensors

SAMPLES_PER_RECORD = 7  # of the inner states. It divides no usual period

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
        groups[
            model, kind, spec.channels, spec.order, spec.rate, spec.feedback, spec.passive
        ].append(index)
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

    @property
    def has_inner_states(self) -> bool:
        """Whether it has zero dynamics, which `exploding` watches."""
        return False

    def exploding(self) -> list[int]:
        """The members with an inner state that grows without bound."""
        return []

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
        start = np.array([plant.initial_state for plant in plants]).T
        self._dynamics = self._make_dynamics(members, start, self.step)
        self.state = self._dynamics.state  # changes in place
        self._outputs = self.state[0]  # likewise
        self._sensors = Sensors(members, self._outputs, self.step)
        self._gain = floats(plant.input_gain for plant in plants)
        self._scaled = bool((self._gain != 1).any())
        self._limit = floats(plant.command_limit for plant in plants)
        self._limited = np.isfinite(self._limit).any()
        self._kicks = kicks_of(plants, self.step)
        self._width = scenario.width_of(name)
        self._inner_states = None
        if spec.plant and len(self.state) > spec.order and not spec.passive:
            self._inner_states = InnerStates(SAMPLES_PER_RECORD * self.step)
        self._driver = None
        if spec.hardware or spec.passive or plants[0].delay:
            delay = round(plants[0].delay * spec.rate)
            self._driver = SimulatedDriver(self._resting_command(), delay)

    def _make_dynamics(self, members: Sequence[Member], start: np.ndarray, step: float) -> Dynamics:
        scenario, name = members[0]
        plants = [plant for member in members for plant in plants_of(member)]
        self._kind = model_class(plants[0].model, scenario.python_path)
        self.model = stack(self._kind, plants)
        w = self._disturbance
        smooth = without_dry_friction(self.model)
        waves = [plant.disturbance for plant in plants if plant.disturbance.amplitude]
        frequency = max((abs(wave.angular_frequency) for wave in waves), default=0.0)
        steps = least_steps(step, frequency, has_dry_friction=smooth is not self.model)
        if scenario.agents[name].feedback == "full_state":
            return Integrator(self._under_feedback, self._under_feedback, w, start, step, steps)
        if type(self.model) is Pendulum and steps == 1:
            swings = 1j * np.sqrt(np.ravel(self.model.weight))  # the fastest modes that it can have
            if follows(swings, step):
                return PendulumSteps(self.model, w, start, step)
        return Integrator(self.model.derivative, smooth.derivative, w, start, step, steps)

    def _resting_command(self) -> np.ndarray:
        """What the driver applies before its first command."""
        return np.zeros(self.state.shape[1])

    @property
    def outputs(self) -> np.ndarray:
        return self._outputs

    def measure(self) -> np.ndarray:
        if self._sensors.exact:
            return self._outputs.copy() if self._driver else self._outputs
        reading = self._sensors.read(self._outputs, self.samples)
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
        modes = modes_of(derivative, self.state, 0 * self.state[0], self._disturbance(0.0))
        # The free motion is followed for ten samples, but for less than the fastest mode takes.
        reach = 1 / max(0.1 / max(self.step, USUAL_STEP), 2 * np.abs(modes).max(initial=0))
        return output_derivatives(derivative, self._disturbance, self.state, self._order, reach).T

    @property
    def has_inner_states(self) -> bool:
        return self._inner_states is not None

    def exploding(self) -> list[int]:
        found = self._inner_states.exploding(self._zero_growths) if self._inner_states else None
        return [] if found is None else np.unique(np.flatnonzero(found) // self._width).tolist()

    def _zero_growths(self) -> np.ndarray:
        """For each plant, at its present state. It is 0 where that is unknown."""
        model = without_dry_friction(self.model)
        w = self._disturbance(self.samples * self.step)
        point = np.vstack([self.state, np.zeros(self.state.shape[1])])
        slopes = jacobians(
            lambda xu: np.array(model.derivative(xu[:-1], xu[-1], w)), point, typical_sizes(point)
        )
        growths = np.zeros(self.state.shape[1])
        for plant in np.flatnonzero(np.isfinite(slopes).all(axis=(1, 2))):
            a = slopes[plant, :, :-1]
            b = slopes[plant, :, -1]
            growths[plant] = LinearPlant.of(a, b, 0 * b).zero_growth
        return growths

    def _input(self, command: np.ndarray) -> np.ndarray:
        if self._limited:
            command = np.maximum(np.minimum(command, self._limit), -self._limit)
        return self._gain * command if self._scaled else command

    def _under_feedback(self, x: np.ndarray, feedback: Any, w: Numbers) -> Sequence[Numbers]:
        command = feedback(np.array(self.model.normal_form(x, w)).T)
        return self.model.derivative(x, self._input(command), w)

    def _move(self, u: Any) -> None:
        self._dynamics.advance(u, self.samples * self.step)
        self.samples += 1
        if self._inner_states and self.samples % SAMPLES_PER_RECORD == 0:
            self._inner_states.record(self.state[self._order :])
        for column, change in self._kicks.get(self.samples, ()):
            self.state[:, column] += change
