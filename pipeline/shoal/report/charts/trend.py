"""A line and its band without axes, small enough for a cell of a table."""

import numpy as np

from shoal.report.charts.marks import Axis, Line, Rule
from shoal.report.charts.scales import scale_for
from shoal.report.charts.scene import Scene
from shoal.report.charts.shapes import Frame, shapes_of

WIDTH, HEIGHT = 110.0, 24.0


def trend(line: Line, years: tuple[int, int]) -> Scene:
    """A ratio over a span of years, against a dashed line at 1."""
    x = scale_for(Axis("", "year"), np.array(years, dtype=float))
    y = scale_for(Axis(""), np.append(1.15 * np.asarray(line.y), 2.0))
    frame = Frame(0, 1, WIDTH, HEIGHT - 2, x, y)
    return Scene(WIDTH, HEIGHT, [*shapes_of(Rule(y=1), frame), *shapes_of(line, frame)])
