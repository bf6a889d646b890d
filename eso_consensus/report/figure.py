"""report.png. It stays readable, and quick to draw, for any number of agents."""

import networkx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle

from ..scenario.channels import column_spans
from ..scenario.resolved import Scenario
from ..scenario.schema import Obstacle
from .journeys import JudgedJourney
from .judged import BLOCK, JudgedRun

NAMED = 10  # agents that get their own colour and label
CURVES = 30  # beyond this, bands take the place of the agents' curves
DRAWN = 150  # beyond this, the graph is shown as its adjacency pattern
POINTS = 4000


def draw_graph(axes: Axes, scenario: Scenario) -> None:
    index = {name: i for i, name in enumerate(scenario.agents)}
    ends = np.array([(index[edge.a], index[edge.b]) for edge in scenario.graph.edges])
    axes.set_title(f"{len(index):,} agents, {len(ends):,} edges")
    if len(index) > DRAWN:
        axes.plot(*np.concatenate([ends, ends[:, ::-1]]).T, ",")
        axes.set(xlabel="agent", ylabel="neighbour")
        return
    layout = networkx.kamada_kawai_layout(networkx.Graph(ends.tolist()))
    positions = np.array([layout[i] for i in index.values()])
    few = len(index) <= NAMED
    axes.add_collection(LineCollection(list(positions[ends]), colors="0.6", zorder=0))
    if scenario.graph.directed:
        tails = positions[ends[:, 0]]
        arrows = 0.6 * (positions[ends[:, 1]] - tails)
        axes.quiver(
            *tails.T, *arrows.T, angles="xy", scale_units="xy", scale=1, color="0.6", zorder=0
        )
    colours = [f"C{i}" if few else "C0" for i in index.values()]
    axes.scatter(positions[:, 0], positions[:, 1], s=500 if few else 20, c=colours, alpha=0.9)
    for name, position in zip(index if few else (), positions, strict=False):
        axes.annotate(name, position, ha="center", va="center")
    axes.margins(0.15)
    axes.set_axis_off()


def _sample(count: int, most: int) -> slice:
    return slice(None, None, max(1, -(-count // most)))


def _drawable(values: np.ndarray) -> np.ndarray:
    """Matplotlib cannot scale its axes to the values of a run that diverged."""
    return np.clip(values, -1e30, 1e30)


def draw_bands(axes: Axes, time: np.ndarray, table: np.ndarray) -> None:
    """The range of all values in each row, of the middle 80% and 50%, and their median."""
    levels = [0, 10, 25, 50, 75, 90, 100]
    # Percentiles need a copy of what they sort, and a large group's table has hundreds of MB.
    blocks = [table[start : start + BLOCK] for start in range(0, len(table), BLOCK)]
    columns = [np.percentile(_drawable(block), levels, axis=1) for block in blocks]
    percentile = dict(zip(levels, np.hstack(columns), strict=True))
    for low, opacity, share in (0, 0.2, "all"), (10, 0.3, "80%"), (25, 0.4, "50%"):
        edges = percentile[low], percentile[100 - low]
        axes.fill_between(time, *edges, color="C0", alpha=opacity, linewidth=0, label=share)
    axes.plot(time, percentile[50], "k", linewidth=1, label="median")


def draw_curves(axes: Axes, result: JudgedRun, table: np.ndarray, label: str) -> None:
    """An agent's channels share its colour."""
    rows = _sample(len(table), POINTS)
    count = len(result.names)
    spans = column_spans(result.scenario, result.names)
    if table.shape[1] == count:
        spans = list(map(slice, range(count), range(1, count + 1)))
    time = result.time[rows]
    if count > NAMED and table.shape[1] > CURVES:
        draw_bands(axes, time, table[rows])
    else:
        for i, name in enumerate(result.names):
            channels = _drawable(table[rows, spans[i]])
            lines = axes.plot(time, channels, f"C{i}", linewidth=1)
            lines[0].set_label(name if i < NAMED else None)
    axes.set(xlabel="time (s)", title=label)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right", fontsize="x-small", ncol=3)


def draw_paths(axes: Axes, result: JudgedRun, centres: np.ndarray) -> None:
    """As seen from above, from a ring at the start to a dot at the end."""
    width = result.scenario.width_of(result.names[0])
    centres = centres[_sample(len(centres) - 1, POINTS)]
    for i in range(len(result.names))[_sample(len(result.names), CURVES)]:
        path = centres[:, width * i : width * (i + 1)].T[:2]
        label = result.names[i] if i < NAMED else None
        (line,) = axes.plot(*path, "o-", markevery=[-1], markersize=9, linewidth=1, label=label)
        axes.plot(*path[:, :1], "o", color=line.get_color(), fillstyle="none")
    for obstacle in result.scenario.obstacles or ():
        axes.add_patch(outline(obstacle))
    if result.references is not None:
        axes.plot(*result.references.T[:2], "k+:", markevery=[-1], label="reference")
    axes.set(xlabel="x (m)", ylabel="y (m)", title="paths of the centres")
    axes.set_aspect("equal", "datalim")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="x-small", ncol=2)


def outline(obstacle: Obstacle) -> Patch:
    x, y, *size = obstacle.circle or obstacle.box or ()
    if obstacle.circle:
        return Circle((x, y), size[0], color="0.5")
    width, depth = size
    return Rectangle((x - width / 2, y - depth / 2), width, depth, color="0.5")


def draw_symbols(axes: Axes, result: JudgedRun) -> None:
    count = len(result.symbol_columns)
    limit = result.scenario.protocol.max_symbol
    table = result.symbols[_sample(len(result.symbols), POINTS), _sample(count, 100)]
    extent = 0, max(result.time[-1], 1e-3), count - 0.5, -0.5
    image = axes.imshow(table.T, "RdBu_r", aspect="auto", interpolation="nearest", extent=extent)
    image.set_norm(SymLogNorm(1, vmin=-limit, vmax=limit))  # so that ±1 shows
    axes.figure.colorbar(
        image, ax=axes, ticks=sorted({-limit, -1, 0, 1, limit}), format="%d", pad=0.01
    )
    axes.set(xlabel="time (s)", title="symbols")
    if count <= NAMED:
        axes.set_yticks(range(count), result.symbol_columns)
    elif len(result.names) <= NAMED:
        width = result.scenario.width
        axes.set_yticks(np.arange(0, count, width) + (width - 1) / 2, result.names)


def shade_outages(axes: Axes, result: JudgedRun) -> None:
    if result.scenario.faults and (outages := result.scenario.faults.outages):
        time = result.time[_sample(len(result.time), POINTS)]
        cut = np.array([any(outage.is_on(moment) for outage in outages) for moment in time], float)
        height = axes.get_xaxis_transform()
        axes.fill_between(
            time, cut, step="post", transform=height, color="0.85", linewidth=0, label="outage"
        )


def plain_text(text: str) -> str:
    """A user's words, which Matplotlib must not take for mathematics."""
    return text.replace("$", r"\$")


def draw_report(result: JudgedRun, figure: Figure | None = None) -> Figure:
    """The panels are the graph, outputs, paths, spread, commands and symbols (b)."""
    if figure is None:
        is_short = result.centres is None and not isinstance(result, JudgedJourney)
        figure = Figure(figsize=(12, 8 if is_short else 11), dpi=100)
    layout = ["goo"] if result.centres is None else ["gpp", "opp"]
    if isinstance(result, JudgedJourney):
        layout.append("tee")
    layout.append("sss" if result.outputs_only else "ssc")
    if result.has_symbols:
        layout.append("bbb")
    panels = figure.subplot_mosaic(
        ";".join(layout),
        gridspec_kw={
            "hspace": 0.5,
            "wspace": 0.25,
            "left": 0.07,
            "right": 0.97,
            "top": 0.9,
            "bottom": 0.07,
        },
    )
    title = f"{result.scenario.name}. {result.verdict()}"
    figure.suptitle(plain_text(title), wrap=True)
    draw_graph(panels["g"], result.scenario)
    if not len(result.outputs):
        return figure
    draw_curves(panels["o"], result, result.outputs, "outputs")
    if not result.outputs_only:
        draw_curves(panels["c"], result, result.commands, "commands")
    if result.has_symbols:
        draw_symbols(panels["b"], result)
    if result.centres is not None:
        draw_paths(panels["p"], result, result.centres)
    if isinstance(result, JudgedJourney):
        draw_curves(panels["t"], result, result.progress, "progress (s of path)")
        draw_curves(panels["e"], result, result.path_errors, "distance from its own path")
    spread = panels["s"]
    shade_outages(panels["o"], result)
    shade_outages(spread, result)
    for name, fault in list(result.faults.items())[:NAMED]:
        spread.axvline(fault.time, color="C3", label=f"fault in {name}: {fault.kind}")
    spreads = result.spreads.copy()
    if result.peaks is not None:  # as the verdict sees them
        spreads[:-1] = result.peaks[0]
    least = result.scenario.tolerance / 1e3 if isinstance(result, JudgedJourney) else 1e-15
    spreads = np.where(np.isfinite(spreads), np.clip(spreads, least, 1e30), np.nan)  # a gap
    spread.semilogy(result.time, spreads, color="0.2", label="spread")
    spread.axhline(result.scenario.tolerance, color="C3", linestyle="--", label="tolerance")
    spread.set(xlabel="time (s)", title="spread")
    spread.grid(alpha=0.3)
    spread.legend(loc="upper right")
    return figure
