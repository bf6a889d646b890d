"""truth.png: what the robots did, by Gazebo's true poses."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eso_consensus.report.figure import outline

from .truth import Truth


def draw_truth(truth: Truth, names: Sequence[str], path: Path) -> None:
    figure = Figure(figsize=(9, 4), layout="constrained")
    motion, spread = figure.subplots(1, 2)
    if truth.mobile:
        _draw_paths(motion, truth, names)
    else:
        _draw_angles(motion, truth, names)
    motion.legend(fontsize="small")
    spread.semilogy(truth.times, truth.spreads, color="black")
    spread.axhline(truth.tolerance, color="0.6", linestyle="--", label="tolerance")
    spread.set(xlabel="simulated time (s)", ylabel=f"spread ({'m' if truth.mobile else 'rad'})")
    spread.legend(fontsize="small")
    figure.suptitle("By Gazebo's true poses")
    figure.savefig(path, dpi=90)


def _draw_paths(axes: Axes, truth: Truth, names: Sequence[str]) -> None:
    """As seen from above, with a dot where each robot ends."""
    for name, path in zip(names, truth.outputs.swapaxes(0, 1), strict=True):
        axes.plot(path[:, 0], path[:, 1], marker="o", markevery=[-1], label=name)
    for obstacle in truth.obstacles:
        axes.add_patch(outline(obstacle))
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", "datalim")


def _draw_angles(axes: Axes, truth: Truth, names: Sequence[str]) -> None:
    """A robot's joints share its colour."""
    for index, name in enumerate(names):
        curves = axes.plot(truth.times, truth.outputs[:, index], color=f"C{index}")
        curves[0].set_label(name)
    axes.set(xlabel="simulated time (s)", ylabel="angle (rad)")
