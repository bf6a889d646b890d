"""fault-<agent>-<n>.png: the samples that led up to a fault."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .figure import NAMED, plain_text

# Each panel's title, and the kinds of signal in it with the styles of their lines.
PANELS = {
    "reading, estimate and setpoint": {"reading": "-", "estimate": "--", "setpoint": ":"},
    "command": {"command": "-"},
    "estimated derivatives": {"derivative": "-"},
    "estimate of the unknown dynamics": {"unknown": "-"},
    "neighbours' values": {"neighbour": "-"},
}


def draw_fault(
    path: Path, title: str, names: Sequence[str], time: np.ndarray, table: np.ndarray
) -> None:
    """Each of `names` is a column's kind, a colon, and its channel or neighbour."""
    kinds = [name.partition(":")[0] for name in names]
    panels = {title: styles for title, styles in PANELS.items() if styles.keys() & kinds}
    figure = Figure(figsize=(10, 1 + 2 * len(panels)), constrained_layout=True)
    figure.suptitle(plain_text(title), wrap=True)
    all_axes = figure.subplots(len(panels), sharex=True, squeeze=False).ravel()
    for axes, (heading, styles) in zip(all_axes, panels.items(), strict=True):
        for kind, style in styles.items():
            columns = [column for column, found in enumerate(kinds) if found == kind]
            for number, column in enumerate(columns):
                values = np.where(np.abs(table[:, column]) < 1e30, table[:, column], np.nan)
                axes.plot(time, values, style, color=f"C{number}", label=plain_text(names[column]))
        axes.set_title(heading)
        axes.grid(alpha=0.3)
        if len(axes.lines) <= 2 * NAMED:
            legend_columns = 1 + (len(axes.lines) > NAMED)
            axes.legend(
                loc="upper left", bbox_to_anchor=(1, 1), fontsize="x-small", ncol=legend_columns
            )
    all_axes[-1].set_xlabel("seconds before the fault")
    figure.savefig(path)
