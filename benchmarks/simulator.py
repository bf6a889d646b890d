"""`simulate` against SciPy on the same five pendulums, many seeds against one, and a sweep."""

import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from eso_consensus import Scenario, load_scenario, simulate
from eso_consensus.plants.simulator import plants_of
from eso_consensus.scenario.links import make_wire
from eso_consensus.sim.loop import run_seeds
from eso_consensus.sim.networks import PerfectNetwork

from .tools import CLI, compare, show


def continuous(scenario: Scenario) -> np.ndarray:
    """The paper's equations with continuous observers, as arrays, by LSODA period by period."""
    plants = [plants_of((scenario, name))[0] for name in scenario.agents]
    p, q = (np.array([plant.parameters[key] for plant in plants]) for key in "pq")
    observer = scenario.agents["p1"].observer
    period = scenario.protocol.period
    gains = (observer.gains / observer.epsilon ** np.arange(1, 5))[:, None]
    bounds = np.array(observer.bounds)[:, None]
    surface = np.array([4.0, 4.0, 1.0])

    def rate(now: float, flat: np.ndarray, coupling: np.ndarray) -> np.ndarray:
        x = flat.reshape(7, 5)
        change = np.empty((7, 5))
        u = coupling - surface @ np.minimum(np.maximum(x[4:], -bounds[1:]), bounds[1:])
        change[0] = x[1]
        change[1] = x[2] - p * np.sin(x[0]) - q * np.cos(x[0])
        change[2] = u - x[2] + np.sin(2 * now)
        change[3:] = gains * (x[0] - x[3])
        change[3:6] += x[4:]
        change[5] += u
        return change.ravel()

    links = PerfectNetwork(scenario, 1, make_wire(scenario)).links_of(range(5))
    state = np.vstack([np.array([plant.initial_state for plant in plants]).T, np.zeros((4, 5))])
    coupling = links.errors()
    outputs = [state[0]]
    for k in range(int(scenario.periods)):
        span = k * period, (k + 1) * period
        path = solve_ivp(rate, span, state.ravel(), "LSODA", args=(coupling,), rtol=1e-6, atol=1e-6)
        state = path.y[:, -1].reshape(7, 5)
        values = surface @ np.clip(state[3:6], -bounds[:3], bounds[:3])
        links.send(values / 4, np.array(True))
        coupling = 4 * links.errors()
        outputs.append(state[0])
    return np.array(outputs)


def _best(*works: Callable[[], object]) -> list[float]:
    """Each one's shortest time, over five rounds in turn."""
    times = np.zeros((5, len(works)))
    for row in times:
        for i, work in enumerate(works):
            start = time.perf_counter()
            work()
            row[i] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def measure(folder: Path) -> None:
    paper = load_scenario("paper/levels", ["defaults.rate=200"])
    reference = Path(__file__).parents[1] / "test" / "data" / "continuous_eso_0.01.csv"
    truth = np.loadtxt(reference, delimiter=",", skiprows=1)[:, 1:]
    show("the baseline's distance from the reference (rad)", abs(continuous(paper) - truth).max())
    theirs, ours = _best(lambda: continuous(paper), lambda: simulate(paper))
    compare("15 s of the paper, solve_ivp / simulate (s)", theirs, ours, least=5)
    five = load_scenario("five_pendulums")
    many, one = _best(lambda: list(run_seeds(five, 200, lambda _: True)), lambda: simulate(five))
    compare("200 seeds / 1 seed, in one process (s)", many, one, most=10)
    command = *CLI, "simulate", "five_pendulums", f"--out={folder}", "--overwrite", "--seeds"
    run = partial(subprocess.run, check=True, capture_output=True)
    many, one = _best(lambda: run([*command, "200"]), lambda: run([*command, "1"]))
    compare("200 seeds / 1 seed, as whole commands (s)", many, one, most=10)
    varied = "--vary=protocol.max_symbol=1,2,4,8,16,32", "--vary=protocol.quantized=true,false"
    sweep = *CLI, "sweep", "five_pendulums_adaptive", *varied, "--seeds=20", f"--out={folder}"
    (seconds,) = _best(lambda: run([*sweep, "--overwrite"]))
    show("the manual's sweep, from one bit to exact values (s)", seconds)
