"""Kobe plots: fishing pressure against biomass."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from contourpy import contour_generator

from shoal.arrays import Floats
from shoal.report.charts.marks import (
    GREEN,
    INK,
    ORANGE,
    VERMILION,
    Area,
    Axis,
    Chart,
    Line,
    Mark,
    Note,
    Points,
)
from shoal.wording import percent

# Each quadrant's corner of the axes, and its colour.
QUADRANTS = {
    "green": ((1, 0), GREEN),
    "yellow": ((0, 0), "#f0e442"),
    "orange": ((1, 1), ORANGE),
    "red": ((0, 1), VERMILION),
}
CONTOUR_SHARES = (0.95, 0.8, 0.5)
MAX_NUMBERED = 20
_GRID_POINTS = 40
# The width of a numbered disc, as a share of the axes.
_DISC = 0.07
_LOWEST_PRESSURE = 1e-3


def kobe_track(
    years: Sequence[int], medians: Floats, draws: Floats, chances: Mapping[str, float]
) -> Chart:
    """One stock's medians (2, year) of B/Bmsy and F/Fmsy, over the last year's draws (2, draw)."""
    (b, f), (right, top) = medians, map(_axis_end, medians, draws)
    marks: list[Mark] = [
        *_contours(*draws),
        Line(b, f, colour=INK, width=1.1),
        Points(b, f, colour=INK, radius=0.9),
        Points(b[:1], f[:1], colour=INK, is_hollow=True, radius=4),
        Points(b[-1:], f[-1:], colour=INK, radius=4),
    ]
    for at, other in ((0, -1), (-1, 0)):
        # The two years lean away from each other, and from the edges.
        is_left = b[at] > 0.85 * right or 0.15 * right < b[at] < b[other]
        is_above = f[at] < 0.15 * top or (f[at], -at) > (f[other], -other)
        x = b[at] + right * (-0.02 if is_left else 0.02)
        y = f[at] + top * (0.04 if is_above else -0.04)
        marks.append(Note(x, y, str(years[at]), "end" if is_left else "start"))
    for name, chance in chances.items():
        x, y = QUADRANTS[name][0]
        across, up = right * (0.02 + 0.96 * x), top * (0.035 + 0.93 * y)
        if ((abs(b - across) < 0.17 * right) & (abs(f - up) < 0.05 * top)).any():
            up = 1 + top * (0.035 if y else -0.035)  # the track is in the corner
        marks.append(Note(across, up, percent(chance), "end" if x else "start", is_bold=True))
    return _on_quadrants(right, 0.0, top, marks)


def kobe_points(names: Sequence[str], b: Floats, f: Floats) -> Chart:
    """Stocks or scenarios by their medians (name,). A log scale parts the lightly fished."""
    f = np.maximum(f, _LOWEST_PRESSURE)
    right, bottom, top = max(2.0, 1.1 * b.max()), min(0.4, f.min() / 1.5), max(2.5, 1.5 * f.max())
    dots = np.column_stack((b / right, np.log(f / bottom) / np.log(top / bottom)))
    across, up = free_places(dots, MAX_NUMBERED).T
    x, y = right * across, bottom * (top / bottom) ** up
    marks: list[Mark] = [
        *(Line((b[n], x[n]), (f[n], y[n]), colour=INK, width=0.7) for n in range(len(x))),
        Points(b, f, colour=INK, radius=2),
        Points(x, y, colour=INK, is_hollow=True, radius=7.5),
        *(Note(x[n], y[n], str(n + 1), label=names[n]) for n in range(len(x))),
    ]
    return _on_quadrants(right, bottom, top, marks)


def free_places(dots: Floats, count: int) -> Floats:
    """For the first `count` dots (dot, 2), the nearest place for a disc that covers nothing."""
    turns = np.exp(1j * (np.pi / 4 + np.arange(12) * np.pi / 6))
    offsets = np.outer(_DISC * np.arange(0.8, 7, 0.5), turns).ravel()
    points, discs = dots @ np.array([1, 1j]), np.empty(0, complex)
    for point in points[:count]:
        places = point + offsets
        room = np.minimum.reduce(
            [
                np.abs(places[:, None] - points).min(axis=1) / 0.7,
                np.abs(places[:, None] - discs).min(axis=1, initial=np.inf),
                1 - 2 * np.maximum(np.abs(places.real - 0.5), np.abs(places.imag - 0.5)),
            ]
        )
        discs = np.append(discs, places[np.minimum(room, _DISC).argmax()])
    return np.column_stack((discs.real, discs.imag))


def _axis_end(medians: Floats, draws: Floats) -> float:
    """The axis holds the draws too, unless those would squeeze the track into a corner."""
    usual = max(2.0, 1.15 * float(medians.max()))
    return float(np.clip(1.1 * np.quantile(draws, 0.975), usual, 2 * usual))


def _on_quadrants(right: float, bottom: float, top: float, marks: list[Mark]) -> Chart:
    quadrants = []
    for (x, y), colour in QUADRANTS.values():
        across, up = right if x else 0, top if y else bottom
        corners = np.array([(1, 1), (1, up), (across, up), (across, 1)])
        quadrants.append(Area([corners], colour, 0.3 if colour == VERMILION else 0.22))
    pressure = Axis("F/Fmsy", "log" if bottom else "linear", bottom, top)
    return Chart(Axis("B/Bmsy", low=0, high=right), pressure, [*quadrants, *marks], is_square=True)


def _contours(b: Floats, f: Floats) -> Iterator[Area]:
    """Regions of highest density of the logarithms, by a kernel estimate (Scott 1992)."""
    is_known = (b > 0) & (f > 0) & np.isfinite(b * f)
    logs = np.log([b[is_known], f[is_known]])
    if is_known.sum() < 20 or np.linalg.det(np.cov(logs)) < 1e-14:
        return
    # Biomass and fishing are closely correlated, so the grid follows the cloud.
    centre, root = logs.mean(axis=1), np.linalg.cholesky(np.cov(logs))
    standard = np.linalg.solve(root, logs - centre[:, None])
    grid, width = np.linspace(-4.5, 4.5, _GRID_POINTS), logs.shape[1] ** (-1 / 6)
    along, across = np.exp(-0.5 * ((grid[:, None] - standard[:, None]) / width) ** 2)
    density = along @ across.T
    nearest = np.rint(np.interp(standard, grid, np.arange(_GRID_POINTS))).astype(int)
    levels = np.quantile(density[nearest[0], nearest[1]], 1 - np.array(CONTOUR_SHARES))
    # A rim of zeros closes every outline.
    contours = contour_generator(grid, grid, np.pad(density.T[1:-1, 1:-1], 1))
    for level in levels:
        outlines = [np.exp(np.asarray(ring) @ root.T + centre) for ring in contours.lines(level)]
        yield Area(outlines, "#4a5866", 0.17)
