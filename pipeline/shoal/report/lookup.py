"""Rows of the long tables by their keys. Slicing frames thousands of times would be too slow."""

import math
from typing import Any, NamedTuple

import numpy as np

from shoal.report.charts.marks import BLUE, Dash, Line
from shoal.report.render.blocks import Cell
from shoal.report.render.digits import banded, within
from shoal.report.results import Results
from shoal.wording import percent

Columns = dict[str, Any]


class Estimate(NamedTuple):
    """One row of a table of results. What the table lacks is NaN."""

    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    mean: float = math.nan
    mc_error: float = math.nan
    share_infinite: float = math.nan
    share_undefined: float = math.nan

    @property
    def band(self) -> tuple[float, float, float]:
        """Estimate, lower and upper."""
        return self.estimate, self.lower, self.upper

    @property
    def cell(self) -> Cell:
        """The estimate, its band, and the share of draws in which it has no finite value."""
        cell = banded(*self.band)
        if self.lower == self.upper and self.mc_error > 0:
            # One number for all draws, whose last digit must outlast a change of seed.
            cell = Cell(within(self.estimate, 0.0, 50 * self.mc_error))
        shares = (("no limit", self.share_infinite), ("undefined", self.share_undefined))
        remarks = [f"{what} in {_draws(share)}" for what, share in shares if share > 0]
        return cell._replace(detail="; ".join(filter(None, [cell.detail, *remarks])))

    @property
    def expected(self) -> Cell:
        """The mean in place of the median."""
        return self._replace(estimate=self.mean).cell


def _draws(share: float) -> str:
    return "all draws" if share == 1 else f"{percent(share)} of draws"


class Lookup:
    """One of the results' tables, by the values in some of its columns. It may be absent."""

    def __init__(self, results: Results, name: str, *keys: str) -> None:
        table = results.tables.get(name)
        self._columns: Columns = {}
        self._places: dict[tuple, list[int]] = {}
        if table is not None:
            self._columns = {column: values.to_numpy() for column, values in table.items()}
            for place, key in enumerate(zip(*(table[k].tolist() for k in keys), strict=True)):
                self._places.setdefault(key, []).append(place)
        self._next: dict[tuple, dict[Any, None]] = {}
        for key in self._places:
            for depth, value in enumerate(key):
                self._next.setdefault(key[:depth], {})[value] = None

    def __bool__(self) -> bool:
        return bool(self._places)

    def has(self, *key: object) -> bool:
        """Whether any row has these values in the first keys."""
        return key in self._places or key in self._next

    def under(self, *key: object) -> list[Any]:
        """The values of the next key, in the table's order."""
        return list(self._next.get(key, ()))

    def rows(self, *key: object) -> Columns:
        """Each column's values in the rows with this key, as arrays, which may be empty."""
        places = np.array(self._places.get(key, ()), dtype=int)
        return {name: values[places] for name, values in self._columns.items()}

    def each(self, *key: object) -> list[Estimate]:
        """The rows with this key."""
        places = self._places.get(key, [])
        blank = [math.nan] * len(places)
        columns = (
            self._columns[name][places].tolist() if name in self._columns else blank
            for name in Estimate._fields
        )
        return list(map(Estimate._make, zip(*columns, strict=True)))

    def __call__(self, *key: object) -> Estimate:
        """The one row with this key, or all NaN."""
        if key not in self._places:
            return Estimate()
        place, columns = self._places[key][0], self._columns
        return Estimate(
            *(float(columns[n][place]) if n in columns else math.nan for n in Estimate._fields)
        )


def band_line(
    rows: Columns,
    x: str,
    label: str = "Median and 95% band",
    colour: str = BLUE,
    dash: Dash = "solid",
) -> Line:
    """The estimate and its band against the column `x`."""
    return Line(rows[x], rows["estimate"], rows["lower"], rows["upper"], label, colour, dash)
