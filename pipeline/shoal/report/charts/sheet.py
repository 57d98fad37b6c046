"""Charts together: their legend, and their places on one sheet."""

from collections.abc import Iterator, Sequence

import numpy as np

from shoal.report.charts.layout import WIDTH
from shoal.report.charts.marks import LINE_WIDTH, Chart, Line, Mark, Note, Points, Region, Rule
from shoal.report.charts.scene import (
    Dots,
    Fill,
    Label,
    Scene,
    SceneGrid,
    Shape,
    Stroke,
    shortened,
    text_width,
)
from shoal.report.charts.shapes import BAND_OPACITY, REGION_OPACITY

KEY_HEIGHT = 16.0
_SWATCH = np.array([(1.0, 2.0), (23.0, 2.0), (23.0, 14.0), (1.0, 14.0)])
_MIDLINE = np.array([(1.0, 8.0), (23.0, 8.0)])


def legend(charts: Sequence[Chart]) -> list[Scene]:
    """A key for each label among the marks."""
    keys = []
    for text, mark in {m.label: m for chart in charts for m in chart.marks if m.label}.items():
        label = Label(28, 12, shortened(text, WIDTH - 40), "start")
        width = 36 + text_width(label.text)
        if isinstance(mark, Note):  # a numbered key reads best in columns
            width = WIDTH / 2 if width < WIDTH / 2 + 8 else WIDTH
        keys.append(Scene(width, KEY_HEIGHT, [*_swatch(mark), label]))
    return keys


def _swatch(mark: Mark) -> Iterator[Shape]:
    if isinstance(mark, Region):
        yield Fill([_SWATCH], mark.colour, 1.5 * REGION_OPACITY)
    elif isinstance(mark, Points):
        yield Dots(_MIDLINE.mean(axis=0, keepdims=True), mark.colour, mark.is_hollow)
    elif isinstance(mark, Note):
        yield Label(23, 12, mark.text, "end", is_bold=True)
    elif isinstance(mark, Line | Rule):
        if isinstance(mark, Line) and mark.lower is not None:
            yield Fill([_SWATCH], mark.colour, BAND_OPACITY)
        yield Stroke([_MIDLINE], mark.colour, LINE_WIDTH, mark.dash)


def remark(text: str) -> Scene:
    """Words that stand beside the keys."""
    return Scene(12 + text_width(text), KEY_HEIGHT, [Label(1, 12, text, "start", is_bold=True)])


def columns_for(count: int) -> int:
    """How many charts stand side by side."""
    return 2 if count == 4 else min(count, 3)


def arrange(panels: Sequence[Scene], keys: Sequence[Scene]) -> SceneGrid:
    """The panels in rows, with the legend under them."""
    width, placed = WIDTH * columns_for(len(panels)), []
    x = y = bottom = 0.0
    for group in (panels, keys):
        for scene in group:
            if x + scene.width > width:
                x, y = 0.0, bottom
            placed.append((x, y, scene))
            x, bottom = x + scene.width, max(bottom, y + scene.height)
        x, y = 0.0, bottom
    return SceneGrid(width, bottom + 4, placed)
