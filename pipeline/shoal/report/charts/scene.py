"""A drawing as shapes in pixels, with y downwards, which any file format can take."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from shoal.arrays import Floats
from shoal.report.charts.marks import DOT_RADIUS, INK, Anchor, Dash

FONT_SIZE = 11.0
DASH_LENGTHS = {"solid": (), "dashed": (5, 3), "dotted": (1.5, 2.5)}
# Two panels then span a journal's page, and their text is about 8 points.
MILLIMETRES_PER_PIXEL = 0.26


class Stroke(NamedTuple):
    """Open paths, each of shape (point, 2)."""

    paths: Sequence[Floats]
    colour: str
    width: float = 1.0
    dash: Dash = "solid"
    opacity: float = 1.0


class Fill(NamedTuple):
    """Polygons, each of shape (point, 2)."""

    paths: Sequence[Floats]
    colour: str
    opacity: float


class Dots(NamedTuple):
    """Circles at `centres` (dot, 2)."""

    centres: Floats
    colour: str
    is_hollow: bool = False
    radius: float = DOT_RADIUS


class Label(NamedTuple):
    """One line of text on a baseline. An upright one reads from the bottom up."""

    x: float
    y: float
    text: str
    anchor: Anchor = "middle"
    is_bold: bool = False
    is_upright: bool = False
    colour: str = INK


Shape = Stroke | Fill | Dots | Label


class Scene(NamedTuple):
    """Shapes, in the order in which they are painted."""

    width: float
    height: float
    shapes: Sequence[Shape]


class SceneGrid(NamedTuple):
    """Scenes side by side, each with the x and y of its top left corner."""

    width: float
    height: float
    scenes: Sequence[tuple[float, float, Scene]]


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """A slight overestimate for a sans-serif font, in pixels."""
    return FONT_SIZE * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;'|!()/iljtfr":
        return 0.36
    if letter in "MWmw%…@" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.72 if letter.isupper() else 0.6


def shortened(text: str, width: float) -> str:
    """Text cut in the middle to fit a width, since names often differ only at one end."""
    text = " ".join(text.split())
    short, kept = text, min(len(text) // 2, 100)
    while kept > 1 and text_width(short) > width:
        kept -= 1
        short = f"{text[:kept]}…{text[-kept:]}"
    return short
