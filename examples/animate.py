#!/usr/bin/env python3
"""Draw the first seconds of a run's outputs.csv as swinging pendulums, in a GIF."""

import argparse

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure

FRAMES_PER_SECOND = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", type=argparse.FileType())
    parser.add_argument("gif")
    parser.add_argument("--seconds", type=float, default=8)
    options = parser.parse_args()
    names = options.outputs.readline().strip().split(",")[1:]
    time, *outputs = np.loadtxt(options.outputs, delimiter=",").T
    figure = Figure(figsize=(8, 1.9))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.6, len(names) - 0.4), ylim=(-0.6, 0.65))
    axes.set_aspect("equal")
    axes.set_axis_off()
    rods = [axes.plot([], [], "o-", linewidth=3, markersize=12, markevery=[1])[0] for _ in names]
    axes.plot(range(len(names)), [0] * len(names), "k.")
    for i, name in enumerate(names):
        axes.text(i, -0.57, name, ha="center")
    caption = axes.text(-0.5, 0.52, "", family="monospace")
    writer = PillowWriter(FRAMES_PER_SECOND)
    with writer.saving(figure, options.gif, dpi=90):
        for now in np.arange(0, min(options.seconds, time[-1]), 1 / FRAMES_PER_SECOND):
            angles = np.array([np.interp(now, time, output) for output in outputs])
            for i, (rod, angle) in enumerate(zip(rods, angles, strict=True)):
                rod.set_data([i, i + 0.4 * np.sin(angle)], [0, -0.4 * np.cos(angle)])
            caption.set_text(f"t = {now:.1f} s   spread {np.ptp(angles):.3f} rad")
            writer.grab_frame()


if __name__ == "__main__":
    main()
