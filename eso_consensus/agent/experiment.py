"""An experiment that measures a robot's gain and delay, within a small distance of its rest.

It pushes each channel in bursts that return to where they began: + − for order 1, and + − − +
for order 2. They start too weak to move anything, and grow by at most a quarter at a time.
"""

from collections import deque
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from ..arrays import floats
from ..links.topology import Topology
from ..scenario.resolved import Scenario
from .agent import Agent
from .feedback import Feedback
from .loop import Agents

PATTERNS = {1: (1, -1), 2: (1, -1, -1, 1)}
HIGHEST_GAIN = {1: 100.0, 2: 1e4}  # for which the first burst is still small enough
# The lowest gain that is looked for. The lower it is, the further a frozen reading lets it swing.
LOWEST_GAIN = 0.5  # times input_gain if that is under 1
LOWEST_SHARE = 1 / 8  # of a higher input_gain
SHORTEST_PULSE = {1: 0.2, 2: 0.02}  # seconds, and at least four samples
LONGEST_PULSE = 1.0
GROWTH = 1.25
FINEST = 40  # steps to the largest size, as a light robot darts off once it overcomes its friction
ENOUGH = 0.25  # of the allowed distance: a burst that moves it this far grows no more
TOO_FAR = 0.75  # of the allowed distance: the experiment stops
REPEATS = 6  # bursts at the final size
REST = 1.0  # seconds for which it must stand still first
LONGEST_WAIT = 60.0  # seconds
PAUSE = 0.2  # seconds after each burst, on top of the given delay

Steps = Generator[np.ndarray, None, None]  # yields the next u


class ExperimentError(Exception):
    """The experiment could not be done."""


@dataclass(frozen=True)
class Burst:
    """One channel's samples. Each command is the one that answered its sample."""

    times: np.ndarray
    outputs: np.ndarray
    commands: np.ndarray

    def effect(self, order: int, delay: float) -> np.ndarray:
        """The path of y^(r) = u(t − delay), from rest."""
        steps = np.diff(self.times)
        impulse = np.cumsum([0.0, *(self.commands[:-1] * steps)])
        path = np.interp(self.times - delay, self.times, impulse)
        return path if order == 1 else np.cumsum([0.0, *((path[1:] + path[:-1]) / 2 * steps)])

    def detrended(self, path: np.ndarray, order: int) -> np.ndarray:
        """`path`, less the part that a start from another state explains."""
        starts = np.vander(self.times - self.times[0], order)
        return path - starts @ np.linalg.lstsq(starts, path, rcond=None)[0]


def linear_fit(bursts: list[Burst], order: int, delays: np.ndarray) -> tuple[float, float]:
    """The gain b and the delay with which y^(r) = b·u(t − delay) fits best."""
    outputs = np.hstack([b.detrended(b.outputs, order) for b in bursts])
    fits = []
    for delay in delays:
        effect = np.hstack([b.detrended(b.effect(order, delay), order) for b in bursts])
        gain = outputs @ effect / max(effect @ effect, 1e-300)
        fits.append((gain * (outputs @ effect), float(gain), float(delay)))
    return max(fits)[1:]


class Experiment(Feedback):
    """It takes the place of the control law. The supervisor's rules hold for it all the same."""

    def __init__(self, loop: Agents, distance: float) -> None:
        batch = loop.batch
        super().__init__(batch, loop.protocol)
        width = batch.width
        self.order = batch.order
        self.channels = batch.channels
        self.bursts: list[list[Burst]] = [[] for _ in range(width)]
        self.resting: list[np.ndarray] = []  # the readings before the first burst
        self.done = False
        self._sensor = loop.gate
        self._distance = distance
        self._step = batch.step
        self._width = width
        self._names = batch.names
        self._hardware = batch.hardware
        self._pause = PAUSE + batch.hardware[0].delay
        self._noise_bands = floats(keys.noise_band for keys in batch.hardware)
        self._safe_input = batch.safe_command
        self._time = 0.0
        self._answered_at = 0.0  # the time of the last sample that got a new input
        self._origin = np.zeros(width)
        samples = max(5, round(0.02 / batch.step))  # over which a speed is taken
        self._recent: deque[tuple[float, np.ndarray]] = deque(maxlen=samples)
        self._inverse_gains = np.zeros(width)  # roughly, once a burst has shown them
        self._bandwidths = np.zeros(width)  # of the loop that holds it between bursts, in rad/s
        self._sizes = np.zeros(width)  # of the last bursts
        self._script = self._experiment()
        self._input = self._safe_input

    def advance(self, stride: float) -> None:
        self._time += stride

    def input(self, idle: np.ndarray | None) -> np.ndarray:
        if self._time > self._answered_at and not self._sensor.rejected().any():
            self._answered_at = self._time
            self._recent.append((self._time, self._sensor.outputs))
            if idle is None and not self.done:
                self._input = self._safe_input + next(self._script, 0.0)
        return self._command_limit.apply(self._input)

    def _experiment(self) -> Steps:
        yield from self._await_rest()
        for channel in range(self._width):
            yield from self._probe(channel)
        self.done = True

    def _await_rest(self) -> Steps:
        start = since = self._time
        while self._time - since < REST:
            if (
                self.resting
                and (abs(self._sensor.outputs - self.resting[0]) > self._noise_bands).any()
            ):
                since = self._time
                self.resting = []
            self.resting.append(self._sensor.outputs)
            if self._time - start > LONGEST_WAIT:
                raise ExperimentError(
                    "it does not come to rest. Let its load hang, or hold that with "
                    "hardware.safe_command. If it only seems to move, give hardware.noise."
                )
            yield np.zeros(self._width)
        self._origin = self._sensor.outputs

    def _probe(self, channel: int) -> Steps:
        order = self.order
        limit = self.channels[channel].command_limit
        most = limit / 2
        pulse = max(SHORTEST_PULSE[order], 4 * self._step)
        sign = 1
        repeats = 0
        size = min(most, ENOUGH * self._distance / HIGHEST_GAIN[order] / pulse**order)
        # If only its reading stands still, the robot must not be pushed ever harder.
        gain = abs(self.channels[channel].input_gain)
        lowest = max(LOWEST_GAIN * min(1.0, gain), LOWEST_SHARE * gain)
        band = self._noise_bands[channel]
        breakaway = min(most, 2 * self._hardware[channel].friction * limit)
        while repeats < REPEATS:
            pulse = round(pulse / self._step) * self._step
            sign = -sign
            reach = yield from self._burst(channel, sign * size, pulse)
            if order == 2 and not repeats and reach[channel] > self._noise_bands[channel]:
                self._learn(channel)
            least_reach = lowest * size * pulse**order
            unseen = reach[channel] <= band and least_reach > reach[channel] + band / 2
            if repeats or reach.max() > ENOUGH * self._distance:
                repeats += 1
            elif pulse > LONGEST_PULSE or (unseen and size >= breakaway):
                raise ExperimentError(
                    f"{self._names[channel]} hardly moves, by its readings. Check that they "
                    "are its own and its controller is active. If its gain is very low, "
                    "lower input_gain. If it sticks, raise command_limit."
                )
            elif size < most:
                size = min(most, GROWTH * size, size + most / FINEST)
            else:
                pulse = max(pulse + self._step, pulse * GROWTH ** (1 / order))

    def _burst(
        self, channel: int, size: float, pulse: float
    ) -> Generator[np.ndarray, None, np.ndarray]:
        """Return how far each channel moved. A late sample's extra impulse is taken back."""
        pattern = PATTERNS[self.order]
        rows = []
        self._sizes[channel] = abs(size)
        corners = self._time + 4 * self._step + pulse * np.arange(len(pattern) + 1)
        impulses = size * pulse * np.cumsum([0, *pattern])
        given = 0.0
        level = 0.0
        while (now := self._time) < corners[-1] + self._pause:
            owed = np.interp(now + self._step, corners, impulses) - given
            level = float(np.clip(owed / self._step, -1.5 * abs(size), 1.5 * abs(size)))
            u = self._holding()
            u[channel] += level
            rows.append((now, self._sensor.outputs, u[channel]))
            yield u
            given += level * (self._time - now)
        times, outputs, commands = map(np.array, zip(*rows, strict=True))
        self.bursts[channel].append(Burst(times, outputs[:, channel], commands))
        return np.abs(outputs - outputs[0]).max(axis=0)

    def _learn(self, channel: int) -> None:
        """A rough gain is enough to keep the robot from drifting off between bursts."""
        gain, delay = linear_fit(self.bursts[channel][-2:], 2, np.linspace(0, self._pause / 2, 11))
        self._inverse_gains[channel] = 1 / gain if gain else 0.0
        self._bandwidths[channel] = min(8.0, 0.2 / (delay + 4 * self._step))

    def _holding(self) -> np.ndarray:
        (then, before) = self._recent[0]
        (now, outputs) = self._recent[-1]
        if (away := np.abs(outputs - self._origin) > TOO_FAR * self._distance).any():
            raise ExperimentError(
                f"{self._names[int(away.argmax())]} drifts off, so it was stopped. Let its "
                "load hang, or allow more with --move."
            )
        speeds = (outputs - before) / (now - then)
        rate = self._bandwidths
        u = self._inverse_gains * rate * (rate * (self._origin - outputs) - 2 * speeds)
        return np.clip(u, -self._sizes / 4, self._sizes / 4)  # friction makes the gain seem low


def make_experiment(
    scenario: Scenario, name: str, distance: float, guarded: bool = False
) -> tuple[Agent, Experiment]:
    """An armed agent in no group, whose law is an experiment that stays within `distance`."""
    agent = Agent(scenario, Topology(name, weights={}), guarded)
    experiment = Experiment(agent.loop, distance)
    agent.loop.run_instead(experiment)
    agent.arm()
    return agent, experiment
