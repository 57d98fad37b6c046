"""What a chart shows, in the units of its data. Values that are not finite leave gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from shoal.arrays import Floats

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PURPLE, SKY = "#cc79a7", "#56b4e9"
INK, GREY = "#1c2833", "#7b858f"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)

Dash = Literal["solid", "dashed", "dotted"]
DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted")
Anchor = Literal["start", "middle", "end"]
LINE_WIDTH, DOT_RADIUS = 1.7, 2.6  # in pixels


@dataclass(frozen=True)
class Axis:
    """`label` names the quantity and its unit. An end left as None follows the data.

    A linear axis reaches zero if `from_zero`. With `names`, it has a row or column for each, at
    0, 1, 2 and so on (rows run downwards).
    """

    label: str
    kind: Literal["linear", "log", "year", "percent"] = "linear"
    low: float | None = None
    high: float | None = None
    from_zero: bool = True
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Line:
    """A curve, with a band if it has `lower` and `upper`. A `label` puts it in the legend."""

    x: ArrayLike
    y: ArrayLike
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    label: str = ""
    colour: str = BLUE
    dash: Dash = "solid"
    width: float = LINE_WIDTH


@dataclass(frozen=True)
class Points:
    """Dots, with a bar on either axis if given its (lower, upper), and `texts` beside them."""

    x: ArrayLike
    y: ArrayLike
    x_band: tuple[ArrayLike, ArrayLike] | None = None
    y_band: tuple[ArrayLike, ArrayLike] | None = None
    label: str = ""
    colour: str = BLUE
    is_hollow: bool = False
    texts: Sequence[str] = ()
    radius: float = DOT_RADIUS


@dataclass(frozen=True)
class Rule:
    """A line across the chart, at `x` or at `y`."""

    x: float | None = None
    y: float | None = None
    label: str = ""
    colour: str = GREY
    dash: Dash = "dashed"


@dataclass(frozen=True)
class Region:
    """A tinted rectangle, from (low, high) on each axis. It does not stretch the axes."""

    x: tuple[float, float] = (-float("inf"), float("inf"))
    y: tuple[float, float] = (-float("inf"), float("inf"))
    label: str = ""
    colour: str = GREY


@dataclass(frozen=True)
class Area:
    """Tinted polygons, each (point, 2). They do not stretch the axes."""

    outlines: Sequence[Floats]
    colour: str
    opacity: float
    label: str = ""


@dataclass(frozen=True)
class Note:
    """A few letters at a place. A `label` explains them in the legend."""

    x: float
    y: float
    text: str
    anchor: Anchor = "middle"
    is_bold: bool = False
    label: str = ""


Mark = Line | Points | Rule | Region | Area | Note


@dataclass(frozen=True)
class Chart:
    """One panel. With `spokes` it is a radar chart of lines whose `y` runs from 0 to 1."""

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    title: str = ""
    spokes: Sequence[str] = ()
    is_square: bool = False


def forest(
    axis: Axis,
    names: Sequence[str],
    bands: ArrayLike,
    others: Sequence[Mark] = (),
    title: str = "",
) -> Chart:
    """A row for each name, with its band from `bands` (name, 3): estimate, lower and upper."""
    estimate, lower, upper = np.asarray(bands, dtype=float).reshape(-1, 3).T
    points = Points(estimate, np.arange(len(names)), x_band=(lower, upper))
    return Chart(axis, Axis("", names=names), [*others, points], title)
