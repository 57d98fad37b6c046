"""The shapes of each kind of mark, cut off at the edges of the chart."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from shoal.arrays import Floats
from shoal.report.charts.marks import Area, Line, Mark, Note, Points, Region, Rule
from shoal.report.charts.scales import Scale
from shoal.report.charts.scene import Dots, Fill, Label, Shape, Stroke, shortened, text_width

BAND_OPACITY, REGION_OPACITY = 0.18, 0.16
_SLACK = 1e-9


@dataclass(frozen=True)
class Frame:
    """The plotting area in pixels, and the scales along its sides."""

    left: float
    top: float
    width: float
    height: float
    x: Scale
    y: Scale

    def shares(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Data as (point, 2), where the area runs from 0 to 1 on both axes."""
        return np.column_stack((self.x.share(x), self.y.share(y)))

    def pixels(self, shares: ArrayLike) -> Floats:
        """Shares (..., 2) as pixels, with those outside moved to the edge."""
        size, corner = (self.width, -self.height), (self.left, self.top + self.height)
        return np.asarray(shares, dtype=float).clip(0, 1) * size + corner


def shapes_of(mark: Mark, frame: Frame) -> Iterator[Shape]:
    """The shapes that draw a mark."""
    if isinstance(mark, Line):
        yield from _line(mark, frame)
    elif isinstance(mark, Points):
        yield from _points(mark, frame)
    elif isinstance(mark, Rule):
        yield from _rule(mark, frame)
    elif isinstance(mark, Area):
        paths = [frame.pixels(_with_crossings(frame.shares(*each.T))) for each in mark.outlines]
        yield Fill(paths, mark.colour, mark.opacity)
    elif isinstance(mark, Note):
        ((x, y),) = frame.pixels(frame.shares(mark.x, mark.y))
        yield Label(x, y + 4, mark.text, mark.anchor, mark.is_bold)
    else:
        yield _region(mark, frame)


def _line(line: Line, frame: Frame) -> Iterator[Shape]:
    if line.lower is not None and line.upper is not None:
        lower, upper = frame.shares(line.x, line.lower), frame.shares(line.x, line.upper)
        is_known = ~np.isnan((lower + upper).sum(axis=1))
        outlines = [np.vstack((lower[run], upper[run][::-1])) for run in _runs(is_known)]
        paths = [frame.pixels(_with_crossings(outline)) for outline in outlines]
        yield Fill(paths, line.colour, BAND_OPACITY)
    points = _with_crossings(frame.shares(line.x, line.y))
    pieces = [frame.pixels(points[run]) for run in _runs(_is_inside(points))]
    yield Stroke([each for each in pieces if len(each) > 1], line.colour, line.width, line.dash)
    if lone := [each for each in pieces if len(each) == 1]:
        yield Dots(np.vstack(lone), line.colour)


def _points(points: Points, frame: Frame) -> Iterator[Shape]:
    centres = frame.shares(points.x, points.y)
    is_inside = _is_inside(centres)
    opacity = 0.35 if points.x_band and points.y_band else 0.8
    bars = []
    if points.x_band:
        bars.append([frame.shares(end, points.y) for end in points.x_band])
    if points.y_band:
        bars.append([frame.shares(points.x, end) for end in points.y_band])
    for ends in bars:
        lines = np.stack(ends, axis=1)
        known = lines[~np.isnan(lines).any(axis=(1, 2))]
        yield Stroke(list(frame.pixels(known)), points.colour, 1.3, opacity=opacity)
    yield Dots(frame.pixels(centres[is_inside]), points.colour, points.is_hollow, points.radius)
    if points.texts:
        texts = np.array(points.texts, dtype=object)[is_inside]
        yield from _beside(frame.pixels(centres[is_inside]), list(texts), frame)


def _beside(dots: Floats, texts: list[str], frame: Frame) -> Iterator[Label]:
    """Each text at the first corner of its dot where it covers nothing. If none, it is left out."""
    taken = [(x - 3, x + 3, y + 4) for x, y in dots.tolist()]  # left, right and baseline
    for (x, y), text in zip(dots.tolist(), texts, strict=True):
        if not text:
            continue
        text = shortened(text, frame.width / 2)
        width = text_width(text)
        for left, base in product((x + 4, x - 4 - width), (y - 4, y + 12)):
            right = left + width
            is_clear = all(abs(base - at) > 9 or left > b or right < a for a, b, at in taken)
            fits = frame.left < left and right < frame.left + frame.width + 14
            if is_clear and fits and base < frame.top + frame.height:
                taken.append((left, right, base))
                yield (
                    Label(left, base, text, "start")
                    if left > x
                    else Label(right, base, text, "end")
                )
                break


def _rule(rule: Rule, frame: Frame) -> Iterator[Shape]:
    if rule.x is not None:
        at = frame.x.share(rule.x)[0]
        ends = [(at, 0.0), (at, 1.0)]
    else:
        at = frame.y.share(np.nan if rule.y is None else rule.y)[0]
        ends = [(0.0, at), (1.0, at)]
    if 0 <= at <= 1:
        yield Stroke([frame.pixels(ends)], rule.colour, 1.2, rule.dash)


def _region(region: Region, frame: Frame) -> Shape:
    corners = frame.shares(np.repeat(region.x, 2), np.take(region.y, (0, 1, 1, 0)))
    return Fill([frame.pixels(np.nan_to_num(corners))], region.colour, REGION_OPACITY)


def _is_inside(shares: Floats) -> np.ndarray:
    return np.abs(shares - 0.5).max(axis=1) <= 0.5 + _SLACK


def _runs(is_kept: np.ndarray) -> list[slice]:
    if is_kept.all():
        return [slice(None)] if is_kept.size else []
    edges = np.flatnonzero(np.diff(is_kept, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


def _with_crossings(path: Floats) -> Floats:
    """The path with a point added wherever it crosses an edge, so that it can be cut there."""
    if _is_inside(path).all():
        return path
    for axis, edge in ((0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)):
        beyond = path[:, axis] - edge
        at = np.flatnonzero(beyond[:-1] * beyond[1:] < 0)
        part = (beyond[at] / (beyond[at] - beyond[at + 1]))[:, None]
        path = np.insert(path, at + 1, path[at] + part * (path[at + 1] - path[at]), axis=0)
    return path
