"""A chart as a scene: its axes, its labels and its marks."""

from collections.abc import Iterator

import numpy as np

from shoal.arrays import Floats
from shoal.report.charts.marks import GREY, LINE_WIDTH, Chart, Line, Mark, Points, Rule
from shoal.report.charts.scales import scale_for
from shoal.report.charts.scene import Label, Scene, Shape, Stroke, shortened, text_width
from shoal.report.charts.shapes import Frame, shapes_of

# A chart fills a phone's screen at this size, and is scaled up from there.
WIDTH, PLOT_HEIGHT, ROW_HEIGHT = 330.0, 160.0, 16.0
WIDEST_NAME, LINE_HEIGHT = 135.0, 13.0
GRID = "#e3e7eb"


def draw(chart: Chart) -> Scene:
    """The chart's shapes."""
    if chart.spokes:
        return _radar(chart)
    x = scale_for(chart.x, _values(chart, "x"))
    y = scale_for(chart.y, _values(chart, "y"))
    names = [shortened(label, WIDEST_NAME) for label in y.labels]
    left = max([24.0, *map(text_width, names)]) + 10 + LINE_HEIGHT * len(_upright_lines(chart))
    width = WIDTH - left - 16
    height = ROW_HEIGHT * (len(names) + 0.2) if chart.y.names else PLOT_HEIGHT
    height = width if chart.is_square else height
    frame = Frame(left, 24 if chart.title else 10, width, height, x, y)
    marks = [shape for mark in chart.marks for shape in shapes_of(mark, frame)]
    shapes = [*_ticks(frame, names), *marks, *_titles(chart, frame)]
    return Scene(WIDTH, frame.top + height + 38, shapes)


def _values(chart: Chart, axis: str) -> Floats:
    parts = [np.empty(0)]
    for mark in chart.marks:
        parts += [np.ravel(part) for part in _extent(mark, axis) if part is not None]
    return np.concatenate(parts).astype(float)


def _extent(mark: Mark, axis: str) -> tuple:
    if isinstance(mark, Line):
        return (mark.x,) if axis == "x" else (mark.y, mark.lower, mark.upper)
    if isinstance(mark, Points):
        return (getattr(mark, axis), *(getattr(mark, f"{axis}_band") or ()))
    return (getattr(mark, axis),) if isinstance(mark, Rule) else ()


def _ticks(frame: Frame, names: list[str]) -> Iterator[Shape]:
    left, right, bottom = frame.left, frame.left + frame.width, frame.top + frame.height
    columns = (left + frame.width * frame.x.share(frame.x.ticks)).tolist()
    rows = (bottom - frame.height * frame.y.share(frame.y.ticks)).tolist()
    grid = [((x, frame.top), (x, bottom)) for x in columns]
    grid += [((left, y), (right, y)) for y in rows]
    yield Stroke(list(np.array(grid)), GRID, 0.7)
    yield Stroke([np.array([(left, frame.top), (left, bottom), (right, bottom)])], GREY, 0.8)
    halves = np.array([text_width(label) / 2 for label in frame.x.labels])
    is_crowded = bool((np.abs(np.diff(columns)) < halves[:-1] + halves[1:] + 7).any())
    for x, label in list(zip(columns, frame.x.labels, strict=True))[:: 1 + is_crowded]:
        yield Label(x, bottom + 14, label)
    for y, label in zip(rows, names, strict=True):
        yield Label(left - 4, y + 4, label, "end")


def _upright_lines(chart: Chart) -> list[str]:
    """The label of the y axis, with its unit on a second line if it is too long for one."""
    label, room = chart.y.label, PLOT_HEIGHT + 40
    name, bracket, unit = label.partition("(")
    lines = [label] if text_width(label) <= room else [name, bracket + unit]
    return [shortened(line, room) for line in lines if line]


def _titles(chart: Chart, frame: Frame) -> Iterator[Shape]:
    bottom, label = frame.top + frame.height, shortened(chart.x.label, WIDTH - 4)
    middle = min(frame.left + frame.width / 2, WIDTH - text_width(label) / 2)
    yield Label(middle, bottom + 30, label)
    for line, label in enumerate(_upright_lines(chart)):
        middle = max(frame.top + frame.height / 2, text_width(label) / 2)
        yield Label(11 + LINE_HEIGHT * line, middle, label, is_upright=True)
    if chart.title:
        yield Label(WIDTH / 2, 14, shortened(chart.title, WIDTH * 0.9), is_bold=True)


def _radar(chart: Chart) -> Scene:
    radius, centre = 85.0, np.array([WIDTH / 2, 125.0])
    angles = 2 * np.pi * np.arange(len(chart.spokes) + 1) / len(chart.spokes)
    rim = radius * np.column_stack((np.sin(angles), -np.cos(angles)))
    rings = [centre + rim * share for share in (0.25, 0.5, 0.75, 1.0)]
    shapes: list[Shape] = [Stroke([*rings, *(np.array([centre, centre + p]) for p in rim)], GRID)]
    for name, (x, y) in zip(chart.spokes, rim, strict=False):
        left, base = centre + 1.07 * np.array([x, y]) + (0, 4 + y / 15)
        shapes += [
            Label(
                left,
                base + LINE_HEIGHT * line,
                word,
                "middle" if abs(x) < 1 else "start" if x > 0 else "end",
            )
            for line, word in enumerate(name.split("\n"))
        ]
    shapes += [
        Label(centre[0] + 3, centre[1] - radius * s + 10, f"{s:g}", "start", colour=GREY)
        for s in (0.5, 1)
    ]
    for line in (mark for mark in chart.marks if isinstance(mark, Line)):
        scores = np.resize(np.nan_to_num(np.asarray(line.y, dtype=float)).clip(0, 1), len(rim))
        shapes.append(Stroke([centre + rim * scores[:, None]], line.colour, LINE_WIDTH, line.dash))
    if chart.title:
        shapes.append(Label(WIDTH / 2, 12, shortened(chart.title, WIDTH * 0.9), is_bold=True))
    return Scene(WIDTH, 240.0, shapes)
