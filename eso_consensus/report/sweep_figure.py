"""sweep.png: the settling time and the spread, with the first varied key along each curve."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from ..scenario.parse import as_number
from .figure import NAMED, plain_text
from .sweep_table import Row

CURVES = 100  # the most that are drawn
LABELLED = 16  # the most values that are written along an axis or a curve
WIDE = 20.0  # an axis is logarithmic if its ends are further apart than this factor
LEAST_SPREAD = 1e-12


class _Abscissa(NamedTuple):
    """What runs along the horizontal axis."""

    key: str  # the first varied one
    places: dict[str, float] | None  # of each of its values, or None for bits per second
    numeric: bool = True

    def of(self, row: Row) -> float:
        if self.places is None:
            return row.bits_per_second
        return self.places[row.combination[self.key]]


def _short(text: str, most: int = 40) -> str:
    printable = "".join(letter if letter.isprintable() else "?" for letter in text)
    return plain_text(printable if len(printable) <= most else printable[: most - 1] + "…")


def _curves(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """A curve for each combination of the other keys, by its label."""
    curves = defaultdict(list)
    for row in rows:
        others = list(row.combination.items())[1:]
        curves[", ".join(f"{key} = {value}" for key, value in others)].append(row)
    return dict(list(curves.items())[:CURVES])


def _abscissa(rows: Sequence[Row], curves: dict[str, list[Row]]) -> _Abscissa:
    """Bits per second if the first key changes them, and else that key's values."""
    key = next(iter(rows[0].combination))
    if any(len({row.bits_per_second for row in curve}) > 1 for curve in curves.values()):
        return _Abscissa(key, None)
    values = list(dict.fromkeys(row.combination[key] for row in rows))
    numbers = {text: number for text in values if (number := as_number(text)) is not None}
    if len(numbers) == len(values) and all(map(math.isfinite, numbers.values())):
        return _Abscissa(key, numbers)
    return _Abscissa(key, {text: index for index, text in enumerate(values)}, numeric=False)


def _label_abscissa(axes: Axes, abscissa: _Abscissa, rows: Sequence[Row]) -> None:
    places = [abscissa.of(row) for row in rows]
    label = "bits per second from each agent" if abscissa.places is None else abscissa.key
    axes.set_xlabel(_short(label, 60))
    if abscissa.places is not None and not abscissa.numeric:
        shown = list(abscissa.places.items())[:: math.ceil(len(abscissa.places) / LABELLED)]
        axes.set_xticks([place for _, place in shown])
        axes.set_xticklabels([_short(text, 24) for text, _ in shown], rotation=20, ha="right")
    elif 0 < WIDE * min(places) < max(places):
        axes.set_xscale("log")
        if max(places) < 1000 * min(places):
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(NullFormatter())


def _figures(rows: Sequence[Row], column: str) -> np.ndarray:
    """One that is infinite becomes NaN, which leaves a gap."""
    values = np.array([getattr(row, column) for row in rows])
    if column.endswith("spread"):
        values = np.maximum(values, LEAST_SPREAD)
    return np.where(np.isfinite(values), values, np.nan)


def _draw_curve(
    axes: Axes, column: str, abscissa: _Abscissa, rows: Sequence[Row], label: str, colour: str
) -> None:
    """The medians, with a bar up to the worst run. A cross at the top marks a failure."""
    rows = sorted(rows, key=abscissa.of)
    x = np.array([abscissa.of(row) for row in rows])
    medians = _figures(rows, column)
    style = "o-" if abscissa.numeric else "o"
    axes.plot(x, medians, style, color=colour, label=_short(label, 80))
    axes.plot([x, x], [medians, _figures(rows, f"worst_{column}")], color=colour, alpha=0.3)
    failed = x[[row.converged < 1 for row in rows]]
    top = axes.get_xaxis_transform()
    axes.plot(failed, np.full(len(failed), 0.97), "x", color=colour, transform=top)
    if abscissa.places is None and all(row.exact for row in rows) and len(set(x)) == 1:
        axes.axhline(medians[0], color=colour, linestyle=":")  # the baseline for the others


def _label_points(axes: Axes, column: str, key: str, rows: Sequence[Row]) -> None:
    labels = {}  # one for each place
    for row, y in zip(rows, _figures(rows, column), strict=True):
        if math.isfinite(y):
            labels[row.bits_per_second, y] = "exact" if row.exact else row.combination[key]
    if len(labels) <= LABELLED:
        for point, text in labels.items():
            axes.annotate(
                _short(text, 12), point, (0, -14), textcoords="offset points", ha="center", size=8
            )


def _spread_limits(rows: Sequence[Row]) -> tuple[float, float]:
    spreads = np.r_[_figures(rows, "spread"), _figures(rows, "worst_spread")]
    if np.isnan(spreads).all():
        return LEAST_SPREAD, 1.0
    low = np.nanmin(spreads)
    high = np.nanmax(spreads)
    margin = 1.5 * (high / low) ** 0.05
    return low / margin, high * margin


def draw_sweep(name: str, rows: Sequence[Row]) -> Figure:
    """Rows that could not be run are left out."""
    figure = Figure(figsize=(11, 4.5), dpi=100, constrained_layout=True)
    ran = [row for row in rows if row.runs]
    if not ran:
        figure.suptitle(f"{_short(name)}: no combination could be run. See sweep.csv.")
        return figure
    curves = _curves(ran)
    abscissa = _abscissa(ran, curves)
    times, spreads = figure.subplots(1, 2, sharex=True)
    times.set_ylabel("settling time (s)")
    spreads.set(ylabel="spread", yscale="log", ylim=_spread_limits(ran))
    for axes, column in (times, "settling_time"), (spreads, "spread"):
        _label_abscissa(axes, abscissa, ran)
        for index, (label, curve) in enumerate(curves.items()):
            _draw_curve(axes, column, abscissa, curve, label, f"C{index}")
        if abscissa.places is None:
            _label_points(axes, column, abscissa.key, ran)
        axes.margins(0.08, 0.12)
        axes.grid(alpha=0.3)
    times.set_ylim(0, 1.1 * times.get_ylim()[1])  # with room for the crosses
    if 1 < len(curves) <= NAMED:
        times.legend(fontsize="small", loc="lower right")
    figure.suptitle(_title(name, ran, abscissa, len(rows) - sum(map(len, curves.values()))))
    return figure


def _title(name: str, ran: Sequence[Row], abscissa: _Abscissa, left_out: int) -> str:
    sentences = [f"{_short(name)}, by {_short(abscissa.key)}."]
    if ran[0].runs > 1:
        sentences.append(f"Medians of {ran[0].runs} starts, with bars up to the worst.")
    if any(row.converged < 1 for row in ran):
        sentences.append("At a ×, a run did not converge.")
    if left_out:
        sentences.append(f"sweep.csv has {left_out} more.")
    return textwrap.fill(" ".join(sentences), 110)
