"""From the bursts of an `Experiment` to the keys of a scenario."""

import math
from dataclasses import dataclass

import numpy as np
import yaml

from ..agent.experiment import REPEATS, Burst, Experiment, ExperimentError, linear_fit
from ..scenario.channels import combine
from ..scenario.derived import rounded
from ..scenario.dump import plain

USED = REPEATS + 3  # the last bursts: their different sizes tell friction from a low gain
LONGEST_DELAY = 0.2
WORST_FIT = 0.5  # the RMS of what the model leaves unexplained, over that of the motion


@dataclass(frozen=True)
class Finding:
    gain: float
    delay: float
    friction: float  # in the command's units


def _path(burst: Burst, gain: float, delay: float, friction: float, *passive: float) -> np.ndarray:
    """ÿ = gain·(u(t − delay) − dry friction) − stiffness·y − damping·ẏ, from rest."""
    steps = np.diff(burst.times)
    (stiffness, damping) = passive
    pushes = gain * np.diff(burst.effect(1, delay))
    path = [0.0]
    speed = 0.0
    for step, push in zip(steps.tolist(), pushes.tolist(), strict=True):
        free = speed + push - (stiffness * path[-1] + damping * speed) * step
        after = math.copysign(max(0.0, abs(free) - abs(gain) * friction * step), free)
        path.append(path[-1] + (speed + after) / 2 * step)
        speed = after
    return np.array(path)


def fit(bursts: list[Burst], order: int) -> Finding:
    from scipy.optimize import least_squares

    bursts = bursts[-USED:]
    gain, delay = linear_fit(bursts, order, np.linspace(0, LONGEST_DELAY, 81))
    motion = np.hstack([burst.detrended(burst.outputs, order) for burst in bursts])
    size = np.abs(bursts[-1].commands).max()

    def misses(x: np.ndarray) -> np.ndarray:
        if order == 1:
            paths = [x[0] * gain * burst.effect(1, x[1]) for burst in bursts]
        else:
            paths = [_path(burst, x[0] * gain, x[1], x[2] * size, *x[3:]) for burst in bursts]
        pairs = zip(bursts, paths, strict=True)
        return (np.hstack([b.detrended(path, order) for b, path in pairs]) - motion) / motion.std()

    bounds = (0, 0, 0, -100, 0), (1e3, LONGEST_DELAY + 0.1, 1, 1e3, 100)
    starts = [(1 / (1 - share), delay + 1e-3, share, 1, 0.5) for share in (0.02, 0.4, 0.8)]
    fits = [least_squares(misses, x, bounds=bounds, x_scale="jac", max_nfev=25) for x in starts]
    best = min(fits, key=lambda found: found.cost)
    if not best.fun.std() < WORST_FIT:
        raise ExperimentError(
            "its motion does not follow the commands. Check hardware.interface and order, or "
            "allow more with --move."
        )
    return Finding(best.x[0] * gain, best.x[1], best.x[2] * size if order == 2 else 0.0)


def progress(experiment: Experiment, names: list[str]) -> str:
    """One line on how far it is. The number of bursts that a joint needs is not known before."""
    begun = [channel for channel, bursts in enumerate(experiment.bursts) if bursts]
    if not begun:
        return "Waiting for rest, and for the first burst."
    channel = begun[-1]
    count = len(experiment.bursts[channel])
    return f"Joint {channel + 1} of {len(names)}, {names[channel]}: burst {count}."


def findings(experiment: Experiment, gain_is_known: bool) -> str:
    """YAML for the agent's section."""
    found = [fit(bursts, experiment.order) for bursts in experiment.bursts]
    hardware: dict[str, object] = {"delay": round(float(max(f.delay for f in found)), 3)}
    if (noise := np.std(experiment.resting, axis=0)).max() > 1e-12:
        hardware["noise"] = plain(combine([rounded(value, 2) for value in noise]))
    shares = np.array([f.friction for f in found]) / [c.command_limit for c in experiment.channels]
    if shares.max() > 0.1:  # sticking takes more than sliding, and the default allows for 0.15
        hardware["friction"] = plain(combine([rounded(max(0.15, 1.5 * s), 2) for s in shares]))
    step = np.mean(np.hstack([np.diff(burst.times) for burst in experiment.bursts[0]]))
    keys: dict[str, object] = {"input_gain": plain(combine([rounded(f.gain) for f in found]))}
    if gain_is_known:
        keys = {}
    text = yaml.safe_dump(keys | {"hardware": hardware}, sort_keys=False, default_flow_style=None)
    return f"{text}# Samples came at {1 / step:.3g} Hz.\n"
