"""Charts on matplotlib's own axes, in the user's style and apart from pyplot's state."""

import io
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shoal.report.charts.marks import INK, Area, Axis, Chart, Line, Note, Points, Rule
from shoal.report.charts.printed import ALIGNMENTS

PANEL_INCHES = (4.0, 2.8)
SQUARE_INCHES = (5.5, 4.6)
ROW_INCHES = 0.24
LETTERS_PER_INCH = 10
# Users' names may hold dollar signs and underscores.
_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}

Keys = dict[str, Any]  # the legend's artists by label


class NotebookFigure(Figure):
    """A figure that Jupyter shows, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def chart_figure(charts: Sequence[Chart], title: str) -> Figure:
    """A panel for each chart, over one legend."""
    count = len(charts)
    columns = count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else 4
    rows = math.ceil(count / columns)
    width, height = np.multiply(PANEL_INCHES, 1.5 if count == 1 else 0.8 if count > 6 else 1.0)
    if names := max(len(chart.y.names) for chart in charts):
        width, height = width + 1, max(2.0, 1 + ROW_INCHES * names)
    if charts[0].is_square:
        width, height = SQUARE_INCHES
        height += sum(bool(mark.label) for mark in charts[0].marks) / 8  # for the key
    figure = NotebookFigure(figsize=(columns * width, rows * height + 0.8), layout="constrained")
    figure.suptitle(_wrapped(title, columns * width), **_AS_TEXT)
    keys = Keys()
    for place, chart in enumerate(charts, 1):
        keys |= _draw(chart, figure.add_subplot(rows, columns, place), width)
    if keys:
        across = max(1, int(LETTERS_PER_INCH * columns * width / (max(map(len, keys)) + 5)))
        legend = figure.legend(
            keys.values(), keys, loc="outside lower center", ncols=across, frameon=False
        )
        for text in legend.get_texts():
            text.set(**_AS_TEXT)
    return figure


def _wrapped(text: str, inches: float) -> str:
    letters = int(LETTERS_PER_INCH * inches)
    return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())


def _draw(chart: Chart, axes: Axes, inches: float) -> Keys:
    keys = Keys()
    for mark in chart.marks:
        if isinstance(mark, Line):
            keys[mark.label] = _line(mark, axes)
        elif isinstance(mark, Points):
            keys[mark.label] = _points(mark, axes)
        elif isinstance(mark, Rule):
            keys[mark.label] = _rule(mark, axes)
        elif isinstance(mark, Note):
            keys[mark.label] = _note(mark, axes)
        elif isinstance(mark, Area):
            for outline in mark.outlines:
                axes.fill(*outline.T, mark.colour, alpha=mark.opacity, linewidth=0)
    axes.set_title(_wrapped(chart.title, inches), fontsize="medium", **_AS_TEXT)
    _scale(chart.x, axes, "x")
    _scale(chart.y, axes, "y")
    return {label: artist for label, artist in keys.items() if label}


def _floats(values: Any) -> Any:
    return np.ma.masked_invalid(np.atleast_1d(np.asarray(values, dtype=float))).filled(np.nan)


def _line(line: Line, axes: Axes) -> Any:
    x = _floats(line.x)
    (curve,) = axes.plot(
        x, _floats(line.y), ls=line.dash, lw=0.9 * line.width, c=line.colour, label=line.label
    )
    if line.lower is None or line.upper is None:
        return curve
    band = axes.fill_between(
        x, _floats(line.lower), _floats(line.upper), color=line.colour, alpha=0.2, linewidth=0
    )
    return band if np.isnan(_floats(line.y)).all() else (band, curve)


def _points(points: Points, axes: Axes) -> Any:
    x, y, colour = _floats(points.x), _floats(points.y), points.colour
    if points.x_band:
        axes.hlines(y, *map(_floats, points.x_band), color=colour, linewidth=1)
    if points.y_band:
        axes.vlines(x, *map(_floats, points.y_band), color=colour, linewidth=1)
    for text, *place in zip(points.texts, x, y, strict=False):
        axes.annotate(text, tuple(place), (4, 4), textcoords="offset points", **_AS_TEXT)
    fill = "white" if points.is_hollow else colour
    return axes.plot(x, y, "o", c=colour, mfc=fill, ms=1.7 * points.radius, label=points.label)[0]


def _note(note: Note, axes: Axes) -> Any:
    text = axes.text(note.x, note.y, note.text, size="small", va="center_baseline", **_AS_TEXT)
    text.set(ha=ALIGNMENTS[note.anchor], weight="bold" if note.is_bold else "normal")
    if note.label:
        return Line2D(
            [], [], ls="", marker=f"${note.text}$", ms=4 + 4 * len(note.text), mew=0, c=INK
        )
    return None


def _rule(rule: Rule, axes: Axes) -> Any:
    style: dict[str, Any] = {"color": rule.colour, "linestyle": rule.dash, "linewidth": 1}
    if rule.x is not None:
        return axes.axvline(rule.x, label=rule.label, **style)
    return axes.axhline(rule.y or 0.0, label=rule.label, **style)


def _scale(axis: Axis, axes: Axes, side: str) -> None:
    drawn, set_limits = getattr(axes, f"{side}axis"), getattr(axes, f"set_{side}lim")
    drawn.set_label_text(axis.label, **_AS_TEXT)
    if axis.names:
        drawn.set_ticks(range(len(axis.names)), axis.names, **_AS_TEXT)
        set_limits(len(axis.names) - 0.5, -0.5)
        return
    low, high = axis.low, axis.high
    if axis.kind == "log":
        axes.set(**{f"{side}scale": "log"})
        _log_ticks(drawn)
    elif axis.kind == "year":
        drawn.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        drawn.set_major_formatter("{x:.0f}")
    else:
        least, most = drawn.get_data_interval()
        if low is None and axis.from_zero and least >= 0:
            low = 0.0
            high = 1.05 * most if high is None and most > 0 else high
        if axis.kind == "percent":
            drawn.set_major_formatter(ticker.PercentFormatter(1))
        elif max(-least, most) >= 1e4:
            drawn.set_major_formatter(_in_thousands)
    if low is not None or high is not None:
        set_limits(low, high)


def _log_ticks(drawn: Any) -> None:
    """matplotlib's own labels collide on an axis that spans less than a factor of ten or so."""
    least, most = drawn.get_data_interval()
    if 0 < least < most < 5 * least:
        drawn.set_major_locator(ticker.MaxNLocator(4))
    else:
        firsts = (1.0, 3.0) if most < 300 * least else (1.0,)
        drawn.set_major_locator(ticker.LogLocator(subs=firsts, numticks=6))
    drawn.set_major_formatter(_in_thousands)
    drawn.set_minor_formatter(ticker.NullFormatter())


def _in_thousands(value: float, _: int) -> str:
    for size, letters in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:g}{letters}"
    return f"{value:g}"
