"""Sheets as PDF or PNG, through matplotlib, which takes a hundred times as long as SVG."""

import warnings
from pathlib import Path
from typing import Literal

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from shoal.report.charts.scene import (
    DASH_LENGTHS,
    FONT_SIZE,
    MILLIMETRES_PER_PIXEL,
    Dots,
    Fill,
    Label,
    SceneGrid,
    Shape,
)

DOTS_PER_INCH = 300
_STYLE = {"pdf.fonttype": 42, "lines.scale_dashes": False}  # journals refuse Type 3 fonts
_POINTS = 72 * MILLIMETRES_PER_PIXEL / 25.4  # in a pixel
ALIGNMENTS: dict[str, Literal["left", "center", "right"]] = {
    "start": "left",
    "middle": "center",
    "end": "right",
}


def save(sheet: SceneGrid, path: Path) -> None:
    """Write the sheet in the format of the path's suffix, whatever the user's style and the day."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box; the SVG file has it right.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(sheet.width * _POINTS / 72, sheet.height * _POINTS / 72))
        to_page = Affine2D().scale(1 / sheet.width, -1 / sheet.height).translate(0, 1)
        for x, y, scene in sheet.scenes:
            transform = Affine2D().translate(x, y) + to_page + figure.transFigure
            for shape in scene.shapes:
                figure.add_artist(_artist(shape, transform)).set_zorder(1)
        undated = {"CreationDate": None} if path.suffix == ".pdf" else None
        figure.savefig(path, dpi=DOTS_PER_INCH, metadata=undated)


def _artist(shape: Shape, transform: Transform) -> Artist:
    if isinstance(shape, Label):
        return Text(
            shape.x,
            shape.y,
            shape.text,
            color=shape.colour,
            fontsize=0.92 * FONT_SIZE * _POINTS,  # DejaVu Sans is wider than Helvetica
            fontweight="bold" if shape.is_bold else "normal",
            horizontalalignment=ALIGNMENTS[shape.anchor],
            rotation=90 * shape.is_upright,
            rotation_mode="anchor",
            parse_math=False,
            transform=transform,
        )
    if isinstance(shape, Dots):
        return Line2D(
            *shape.centres.T,
            linestyle="none",
            marker="o",
            markersize=2 * shape.radius * _POINTS,
            markeredgewidth=_POINTS,
            markerfacecolor="white" if shape.is_hollow else shape.colour,
            color=shape.colour,
            transform=transform,
        )
    if isinstance(shape, Fill):
        return PolyCollection(
            shape.paths, facecolors=shape.colour, alpha=shape.opacity, transform=transform
        )
    dashes = [length * _POINTS for length in DASH_LENGTHS[shape.dash]]
    return LineCollection(
        shape.paths,
        colors=shape.colour,
        linewidths=shape.width * _POINTS,
        linestyles=[(0, dashes)] if dashes else "solid",
        alpha=shape.opacity,
        transform=transform,
    )
