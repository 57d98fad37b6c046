"""Each stock under every scenario: trajectories, Kobe points and advice, overlaid."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.verdict.verdict import Verdict, read_verdicts
from shoal.report.charts.kobe import kobe_points
from shoal.report.charts.marks import COLOURS, DASHES, INK, Axis, Chart, Line, Mark, Points, Rule
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import (
    Beside,
    Block,
    Cell,
    Cells,
    Details,
    Figure,
    Table,
    Text,
)
from shoal.report.render.digits import NO_VALUE, banded, exact, rounded, signed_percent
from shoal.report.results import Results
from shoal.report.sections.stock.scenarios import kobe_matrices, scenario_table
from shoal.runs.changes.reference_points import LAST_YEAR
from shoal.runs.comparison.entries import Entry

POOLED = "The pool"
MAX_OVERLAID, MAX_STOCKS_DRAWN = 12, 20
TRUST_IN_BRIEF = {"pass": "", "warn": "with care", "fail": "precautionary"}
_STATES = {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy", "biomass": "Biomass"}
_BANDS = "Medians over 95% bands. MSY and catch are in each scenario's own units."


class ComparedStock(NamedTuple):
    """One stock under one scenario, or the pool. Bands are estimate, lower and upper."""

    name: str
    biomass: Floats
    fishing: Floats
    msy: Floats
    verdict: Verdict | None


class StockComparison:
    """The blocks that compare the stocks. `pooled` has no tables if there is no pool."""

    def __init__(self, entries: Sequence[Entry], pooled: Results) -> None:
        self._entries, self._pooled = entries, pooled
        self._verdicts = read_verdicts(pooled.tables)
        self._status = Lookup(pooled, "status", "species", "quantity")
        self._scenarios = Lookup(pooled, "catch_advice", "species", "scenario", "quantity")
        self._matrix = Lookup(pooled, "kobe_matrix", "species", "catch")
        self._paths = {each.name: _paths(each) for each in entries[:MAX_OVERLAID]}
        names = {name for each in entries for name in each.points.index.unique("species")}
        names |= {name for each in entries for name in each.verdicts}
        self._outlooks = {name: self._outlooks_of(name) for name in sorted(names - {""})}

    @property
    def species(self) -> list[str]:
        """Those of any scenario."""
        return list(self._outlooks)

    def _outlooks_of(self, species: str) -> list[ComparedStock]:
        outlooks = [
            ComparedStock(
                each.name,
                each.band(LAST_YEAR, species, "b_over_bmsy"),
                each.band(LAST_YEAR, species, "f_over_fmsy"),
                each.band("msy", species, "catch"),
                each.verdicts.get(species),
            )
            for each in self._entries
        ]
        if species in self._verdicts:
            quantities = ("b_over_bmsy", "f_over_fmsy", "msy")
            b, f, msy = (np.array(self._status(species, name).band) for name in quantities)
            outlooks.append(ComparedStock(POOLED, b, f, msy, self._verdicts[species]))
        return outlooks

    def advised_catches(self) -> Iterator[Table]:
        """Stocks by scenarios."""
        names = [each.name for each in self._entries] + ([POOLED] if self._verdicts else [])
        rows: Cells = [
            [
                species,
                *(advised(each.verdict) for each in own),
                *[NO_VALUE] * (len(names) - len(own)),
            ]
            for species, own in self._outlooks.items()
            if any(each.verdict for each in own)
        ]
        if rows:
            note = "In each scenario's own units, with the change from recent catch beneath."
            yield Table("Advised catch", ["Stock", *names], rows, note)

    def blocks(self) -> Iterator[Block]:
        """A part for each stock, of which those that the scenarios disagree on most come first."""
        order = sorted(self._outlooks, key=lambda name: -_spread(self._outlooks[name]))
        if len(order) > 1:
            yield Text("The stocks on whose biomass the scenarios disagree most come first.")
        if len(order) > MAX_STOCKS_DRAWN:
            yield Text(f"Only the first {MAX_STOCKS_DRAWN} stocks have figures.", "note")
        for place, species in enumerate(order):
            own = self._outlooks[species]
            figures = list(self._figures(species, place)) if place < MAX_STOCKS_DRAWN else []
            blocks = [*figures, _table(own), *self._pooled_tables(species)]
            yield Details(species, blocks, _range(own), f"stock-{place + 1}", is_open=place < 3)

    def _figures(self, species: str, place: int) -> Iterator[Block]:
        known = [each for each in self._outlooks[species] if np.isfinite(each.biomass[0])]
        if not known:
            return
        if charts := self._trajectories(species):
            reading = "Medians, with the first scenario's 95% band, which is cut off if wide."
            if len(self._entries) > MAX_OVERLAID:
                reading += f" Only the first {MAX_OVERLAID} scenarios are drawn."
            yield Figure(f"{place}/history", f"History of {species}", reading, charts)
        b, f = np.array([(each.biomass[0], each.fishing[0]) for each in known]).T
        points = kobe_points([each.name for each in known], b, f)
        reading = "Medians in each scenario's last year of catch. The table gives their bands."
        kobe = Figure(f"{place}/kobe", f"Kobe plot of {species}", reading, [points])
        yield Beside([kobe, *_advice_figure(species, place, known)])

    def _trajectories(self, species: str) -> list[Chart]:
        charts = []
        for quantity, title in _STATES.items():
            lines: list[Line] = []
            for (name, paths), colour, dash in zip(
                self._paths.items(), cycle(COLOURS), cycle(DASHES)
            ):
                if (rows := paths.get((species, quantity))) is not None:
                    low, high = (None, None) if lines else (rows["lower"], rows["upper"])
                    lines.append(
                        Line(rows["year"], rows["estimate"], low, high, name, colour, dash)
                    )
            if lines:
                guides = [] if quantity == "biomass" else [Rule(y=1)]
                axis = Axis(title, high=_top(lines, len(guides)))
                charts.append(Chart(Axis("Year", "year"), axis, [*lines, *guides]))
        return charts

    def _pooled_tables(self, species: str) -> Iterator[Block]:
        if verdict := self._verdicts.get(species):
            text = " ".join([verdict.trust, *verdict.reasons])
            yield Text(text, verdict.level, f"Pooled: {verdict.action}")
            yield Details(
                "Pooled catch scenarios", [scenario_table(self._pooled, self._scenarios, verdict)]
            )
            yield Details(
                "Pooled Kobe matrix", list(kobe_matrices(self._pooled, self._matrix, species))
            )


def advised(verdict: Verdict | None) -> Cell:
    """The advised catch, over its change and how far to trust it."""
    if verdict is None:
        return Cell(NO_VALUE)
    change = signed_percent(verdict.advised / verdict.recent - 1) if verdict.recent else ""
    return Cell(
        exact(verdict.advised), ", ".join(filter(None, [change, TRUST_IN_BRIEF[verdict.level]]))
    )


def _paths(entry: Entry) -> dict[object, pd.DataFrame]:
    table = entry.tables("trajectories").get("trajectories")
    return {} if table is None else dict(list(table.groupby(["species", "quantity"])))


def _top(lines: Sequence[Line], reference: float) -> float | None:
    """A wide band is cut off, since it would press the scenarios' lines together."""
    top = 1.6 * max(reference, *(float(np.nanmax(line.y)) for line in lines))
    return top if np.any(np.asarray(lines[0].upper) > top) else None


def _medians(outlooks: Sequence[ComparedStock]) -> list[float]:
    return [each.biomass[0] for each in outlooks if each.biomass[0] > 0]


def _spread(outlooks: Sequence[ComparedStock]) -> float:
    return max(medians) / min(medians) if (medians := _medians(outlooks)) else 0.0


def _range(outlooks: Sequence[ComparedStock]) -> str:
    if not (medians := _medians(outlooks)):
        return "no fit"
    return "B/Bmsy " + " to ".join(dict.fromkeys(rounded(end(medians)) for end in (min, max)))


def _advice_figure(species: str, place: int, outlooks: Sequence[ComparedStock]) -> Iterator[Figure]:
    if not (verdicts := [(each.name, each.verdict) for each in outlooks if each.verdict]):
        return
    rows = np.arange(len(verdicts))
    catch, recent = np.array([(each.advised, each.recent) for _, each in verdicts]).T
    is_weak = np.array([not each.can_advise for _, each in verdicts])
    kinds = ((~is_weak, "Advised", COLOURS[0]), (is_weak, "Precautionary", COLOURS[1]))
    marks: list[Mark] = [Points(recent, rows, label="Recent catch", colour=INK, is_hollow=True)]
    marks += [
        Points(catch[own], rows[own], label=label, colour=colour)
        for own, label, colour in kinds
        if own.any()
    ]
    chart = Chart(Axis("Catch"), Axis("", names=[name for name, _ in verdicts]), marks)
    least, most = exact(catch.min()), exact(catch.max())
    reading = f"Each advises {least}." if least == most else f"From {least} to {most}."
    yield Figure(f"{place}/advice", f"Advised catch of {species}", reading, [chart])


def _table(outlooks: Sequence[ComparedStock]) -> Table:
    rows: Cells = [
        [
            each.name,
            *(banded(*band) for band in (each.biomass, each.fishing, each.msy)),
            advised(each.verdict),
            str(each.verdict.year) if each.verdict else NO_VALUE,
        ]
        for each in outlooks
        if each.verdict or np.isfinite(each.biomass[0])
    ]
    columns = ["Scenario", "B/Bmsy", "F/Fmsy", "MSY", "Advised catch", "For"]
    return Table("Status in the last year of catch, and advice", columns, rows, _BANDS)
