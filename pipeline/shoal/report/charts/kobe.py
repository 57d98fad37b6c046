"""Kobe plots, drawn on matplotlib axes that the caller makes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from shoal.arrays import Floats
from shoal.report.charts.marks import INK
from shoal.report.charts.scene import shortened
from shoal.wording import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each quadrant's corner of the axes, and its tint.
QUADRANTS = {
    "green": ((1, 0), "#cfeadf"),
    "yellow": ((0, 0), "#fbf6c4"),
    "orange": ((1, 1), "#fbe6bf"),
    "red": ((0, 1), "#f5cdb8"),
}
CONTOUR_SHARES = (0.95, 0.8, 0.5)
MAX_NUMBERED = 20
_GRID_POINTS, _MAX_DRAWS = 40, 2000
# The width of a numbered disc, as a share of the axes.
_DISC = 0.07
_LOWEST_PRESSURE = 1e-3


@dataclass(frozen=True)
class KobeTrack:
    """One stock: its medians (year,), draws of the last year (draw,) and each quadrant's chance."""

    years: Sequence[int]
    b_over_bmsy: Floats
    f_over_fmsy: Floats
    b_draws: Floats
    f_draws: Floats
    chances: Mapping[str, float]

    key_rows = 0

    def draw(self, axes: "Axes") -> None:
        """The track, over contours that hold 50, 80 and 95% of the last year's draws."""
        b, f = self.b_over_bmsy, self.f_over_fmsy
        right, top = _axis_end(b, self.b_draws), _axis_end(f, self.f_draws)
        _quadrants(axes, right, 0.0, top)
        _contours(axes, self.b_draws[:_MAX_DRAWS], self.f_draws[:_MAX_DRAWS])
        axes.plot(b, f, color=INK, linewidth=0.9, marker=".", markersize=3)
        for at, fill in ((0, "white"), (-1, INK)):
            axes.plot(b[at], f[at], "o", color=INK, markerfacecolor=fill, clip_on=False, zorder=4)
        is_last_higher = bool(f[-1] >= f[0])
        for at, is_above in ((0, not is_last_higher), (-1, is_last_higher)):
            rise = 5 if is_above or f[at] < 0.08 * top else -11
            side = "right" if b[at] > 0.85 * right or (at == 0 and b[0] < b[-1]) else "left"
            axes.annotate(
                str(self.years[at]),
                (b[at], f[at]),
                (4 if side == "left" else -4, rise),
                textcoords="offset points",
                horizontalalignment=side,
            )
        for name, chance in self.chances.items():
            x, y = QUADRANTS[name][0]
            axes.text(
                0.02 + 0.96 * x,
                0.02 + 0.96 * y,
                percent(chance),
                transform=axes.transAxes,
                fontweight="bold",
                horizontalalignment="right" if x else "left",
                verticalalignment="top" if y else "bottom",
            )


@dataclass(frozen=True)
class KobePoints:
    """Several stocks or scenarios, by their medians (name,). The first are numbered."""

    names: Sequence[str]
    b_over_bmsy: Floats
    f_over_fmsy: Floats

    @property
    def key_rows(self) -> int:
        """How many lines the key takes under the axes."""
        return (min(len(self.names), MAX_NUMBERED) + 1) // 2

    def draw(self, axes: "Axes") -> None:
        """F/Fmsy is on a log scale, which parts the lightly fished stocks."""
        b, f = self.b_over_bmsy, np.maximum(self.f_over_fmsy, _LOWEST_PRESSURE)
        right, bottom, top = (
            max(2.0, 1.1 * b.max()),
            min(0.4, f.min() / 1.5),
            max(2.5, 1.5 * f.max()),
        )
        axes.set_yscale("log")
        ticks = [first * 10.0**power for power in range(-3, 4) for first in (1, 3)]
        axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.minorticks_off()
        _quadrants(axes, right, bottom, top)
        axes.plot(b, f, "o", color=INK, markersize=3)
        dots = np.column_stack((b / right, np.log(f / bottom) / np.log(top / bottom)))
        for at, disc in enumerate(free_places(dots, MAX_NUMBERED)):
            axes.plot(*zip(dots[at], disc, strict=True), c=INK, lw=0.5, transform=axes.transAxes)
            axes.text(
                disc[0],
                disc[1],
                str(at + 1),
                transform=axes.transAxes,
                fontsize="small",
                horizontalalignment="center",
                verticalalignment="center_baseline",
                bbox={"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.5},
            )
            column, row = divmod(at, self.key_rows)
            axes.annotate(
                f"{at + 1}  {shortened(self.names[at], 135)}",
                (0.57 * column - 0.12, 0),
                (0, -42 - 11 * row),
                xycoords="axes fraction",
                textcoords="offset points",
                parse_math=False,
            )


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


def _quadrants(axes: "Axes", right: float, bottom: float, top: float) -> None:
    axes.set(xlim=(0, right), ylim=(bottom, top), xlabel="B/Bmsy", ylabel="F/Fmsy")
    for (x, y), colour in QUADRANTS.values():
        across, up = (1, right if x else 0), (1, top if y else bottom)
        axes.fill(np.repeat(across, 2), np.take(up, (0, 1, 1, 0)), colour, linewidth=0, zorder=0)


def _contours(axes: "Axes", b: Floats, f: Floats) -> None:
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
    mesh = np.tensordot(root, np.meshgrid(grid, grid, indexing="ij"), 1)
    x, y = np.exp(mesh + centre[:, None, None])
    if (np.diff(edges := np.append(levels, 2 * density.max())) > 0).all():
        axes.contourf(x, y, density, edges, colors=["#b9c2ca", "#8e9aa5", "#5d6b78"], alpha=0.55)
