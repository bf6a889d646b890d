"""Random groups of plants in any units, and their true motion, which shares no code with ours."""

import math
from collections import deque
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.linalg import expm

from eso_consensus import Plant, load_scenario, make_agent, simulate
from eso_consensus.design.duration import expected_settling


@dataclass
class Process(Plant):
    """y^(r) = −a0·(y − rest) − a1·ẏ − a2·ÿ − ripple·sin((y − rest)/unit) + u + w."""

    order: int
    a0: float
    a1: float
    a2: float
    rest: float
    unit: float
    ripple: float
    vectorized = True

    def derivative(self, x, u, w):
        stretch = x[0] - self.rest
        top = u + w - self.a0 * stretch - self.ripple * np.sin(stretch / self.unit)
        for state, coefficient in zip(x[1:], (self.a1, self.a2), strict=False):
            top = top - coefficient * state
        return [*x[1:], top]


def _log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _graph(rng, names):
    """A random tree with some more edges. One in four is directed."""
    pairs = {(int(rng.integers(i)), i) for i in range(1, len(names))}
    pairs |= {(a, b) for b in range(len(names)) for a in range(b) if rng.random() < 0.25}
    edges = [[names[a], names[b], round(rng.uniform(0.5, 1.5), 2)] for a, b in sorted(pairs)]
    return {"edges": edges, "directed": bool(rng.random() < 0.25)}


def draw(seed, unit=None, shift=None):
    """A scenario that states only the plants, their gains and a tolerance.

    `unit` is the size of the starts, and `shift` their place, in that unit.
    """
    rng = np.random.default_rng([seed, 33])
    drawn = _log_uniform(rng, 1e-4, 1e4), rng.choice([0, 1, 30, 1000]) * rng.uniform(-1, 1)
    unit = unit or drawn[0]
    rest = unit * (drawn[1] if shift is None else shift)
    order = int(rng.integers(1, 4))
    lags = np.array([_log_uniform(rng, 0.01, 300) for _ in range(order)])
    poles = (-1 / lags * (rng.random(order) > 0.25)).astype(complex)  # the others integrate
    if order > 1 and rng.random() < 0.25:
        lags[1] = lags[0]
        poles[0] = -np.exp(1j * math.acos(rng.uniform(0.1, 0.7))) / lags[0]
        poles[1] = poles[0].conjugate()
    pace = float(np.prod(1 / lags))  # the y^(r) that moves it by 1, in its own time
    delay = float(f"{lags.max() * _log_uniform(rng, 0.02, 1):.2g}") * (rng.random() < 0.5)
    gain = unit * pace * _log_uniform(rng, 0.1, 10) * rng.choice([1, 1, -1])
    ripple = 0.5 * abs(np.prod(poles)) * unit * (rng.random() < 0.3)
    names = [f"a{i}" for i in range(rng.integers(3, 7))]
    agents = {}
    for name in names:
        a0, a1, a2, *_ = *np.poly(poles * rng.uniform(0.8, 1.2)).real[:0:-1], 0.0, 0.0
        offset = unit * rng.uniform(-2, 2) * (rng.random() < 0.3)
        start = rest + offset + unit * rng.uniform(-2, 2)
        plant = {"a0": a0, "a1": a1, "a2": a2, "initial_state": [start, *[0] * (order - 1)]}
        plant["input_gain"] = gain * rng.uniform(0.6, 1.4)
        plant["disturbance"] = {"bias": unit * pace * rng.uniform(-1, 1)}
        agents[name] = {"offset": offset, "plant": plant}
    shared = {"order": order, "rest": rest, "unit": unit, "ripple": ripple, "delay": delay}
    scenario = {
        "python_path": [str(Path(__file__).parent)],
        "tolerance": unit * rng.choice([0.05, 0.01]),
        "graph": _graph(rng, names),
        "defaults": {"input_gain": gain, "plant": {"model": "drawn_plants:Process", **shared}},
        "agents": agents,
    }
    if rng.random() < 0.3:
        scenario["reference"] = {"value": rest + unit * rng.uniform(-3, 3), "pinned": names[:1]}
    return scenario


class TrueProcess:
    """The linear part is exact. The ripple is held at its value in the middle of a sample."""

    def __init__(self, spec):
        plant = spec.plant
        self._keys = keys = plant.parameters
        order = keys["order"]
        rates = np.eye(order + 1, k=1)
        rates[order - 1, :order] = [-keys[f"a{i}"] for i in range(order)]
        self._whole = expm(rates / spec.rate)[:order]
        self._half = expm(rates / spec.rate / 2)[0]
        self._state = np.array([plant.initial_state[0] - keys["rest"], *plant.initial_state[1:], 0])
        self._gain = plant.input_gain
        self._load = plant.disturbance.bias
        # The true dead time lies between two whole numbers of samples.
        whole, self._share = divmod(plant.delay * spec.rate + 1e-9, 1)
        self._in_transit = deque([0.0] * (int(whole) + 1))

    @property
    def output(self):
        return self._keys["rest"] + float(self._state[0])

    def advance(self, command):
        self._in_transit.append(command)
        older = self._in_transit.popleft()
        acting = self._share * older + (1 - self._share) * self._in_transit[0]
        state = self._state
        state[-1] = push = self._gain * acting + self._load
        if ripple := self._keys["ripple"]:
            state[-1] = push - ripple * math.sin(state[0] / self._keys["unit"])
            state[-1] = push - ripple * math.sin(self._half @ state / self._keys["unit"])
        state[:-1] = self._whole @ state


def true_error(scenario):
    """The largest spread or reference error in the last quarter, in a user's own loop."""
    period = scenario.protocol.period
    agents = {name: make_agent(scenario, name) for name in scenario.agents}
    plants = {name: TrueProcess(spec) for name, spec in scenario.agents.items()}
    paths = {name: [] for name in agents}

    def measure(name):
        paths[name].append(plants[name].output)
        return agents[name].measure(paths[name][-1])

    for name in agents:
        measure(name)
    for _ in range(scenario.periods):
        sent = {}
        for name, agent in agents.items():
            for _ in range(round(period * scenario.agents[name].rate)):
                plants[name].advance(agent.command())
                sent[name] = measure(name)
        for agent in agents.values():
            for other in agent.links():
                for value in sent[other]:
                    agent.receive(other, value)
    moments = np.linspace(0.75, 1, max(map(len, paths.values())))
    values = [
        np.interp(moments, np.linspace(0, 1, len(path)), path) - scenario.agents[name].offset
        for name, path in paths.items()
    ]
    target = scenario.reference.value if scenario.reference else values[0]
    return float(max(np.ptp(values, axis=0).max(), np.abs(np.subtract(values, target)).max()))


@dataclass
class Trial:
    seed: int
    converged: bool
    truly_agreed: bool
    settling_over_expected: float
    verdict: str


def trial(seed):
    scenario = load_scenario(draw(seed))
    result = simulate(scenario)
    with np.errstate(all="ignore"):
        truly_agreed = true_error(scenario) <= scenario.tolerance
    ratio = (result.settling_time or math.nan) / expected_settling(scenario)
    return Trial(seed, result.converged, truly_agreed, ratio, result.verdict())
