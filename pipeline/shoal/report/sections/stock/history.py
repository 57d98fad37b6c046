"""A stock's past: its trajectories, Kobe plot, production curve and figures by year."""

from collections.abc import Iterator

import numpy as np

from shoal.report.charts.kobe import QUADRANTS, kobe_track
from shoal.report.charts.marks import GREY, INK, Axis, Chart, Line, Mark, Points, Rule
from shoal.report.facts import Status
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import Cells, Figure, Table
from shoal.report.render.digits import NO_VALUE, banded, chance, exact, rounded
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import limit_line
from shoal.report.vocabulary import in_units, label
from shoal.stocks.growth_curve import bmsy_over_k
from shoal.stocks.series.observations import StockSeries

YEAR = Axis("Year", "year")
_BY_YEAR = ("biomass", "harvest_rate", "b_over_bmsy", "f_over_fmsy")
_CONTOUR_DRAWS = 2000


def catch_marks(series: StockSeries) -> list[Mark]:
    """The reported catch as a line, and what was filled in as hollow points."""
    years, catch = np.array(series.years), np.array(series.catch)
    is_filled = np.isin(years, series.filled_years)
    marks: list[Mark] = [Line(years, np.where(is_filled, np.nan, catch), colour=INK)]
    if is_filled.any():
        label = "Catch not fully reported, filled in"
        marks.append(Points(years[is_filled], catch[is_filled], None, None, label, INK, True))
    return marks


class Histories:
    """The figures and tables of any one stock."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._paths = Lookup(results, "trajectories", "species", "quantity")
        self._quadrants = Lookup(results, "kobe_status", "species")
        self._production = Lookup(results, "production_curve", "species", "part")
        self._by_year = Lookup(results, "stock_summary", "species")

    def trajectories(self, species: str, folder: str, now: Status) -> Figure:
        """Catch, biomass, B/Bmsy and F/Fmsy."""
        results = self._results
        status = self._paths.rows(species, "b_over_bmsy")
        msy = Rule(y=now.msy.estimate, label="MSY, Bmsy or Fmsy")
        guides: dict[str, list[Mark]] = {
            "biomass": [],
            "f_over_fmsy": [Rule(y=1)],
            "b_over_bmsy": [Rule(y=1), limit_line(results)],
        }
        catch = [*catch_marks(results.fits[species].series), msy]
        charts = [Chart(YEAR, Axis(label(results, "catch")), catch)]
        for quantity, rules in guides.items():
            line = band_line(self._paths.rows(species, quantity), "year")
            charts.append(Chart(YEAR, Axis(label(results, quantity)), [line, *rules]))
        reading = (
            f"Biomass went from {rounded(status['estimate'][0])} times Bmsy in {status['year'][0]} "
            f"to {now.biomass.cell} in {now.year}, when fishing was {now.fishing.cell} times Fmsy."
        )
        return Figure(f"{folder}/history", f"History of {species}", reading, charts)

    def kobe(self, species: str, folder: str) -> Figure:
        """The track of the medians, and the last year's uncertainty."""
        fit, fishing = self._results.fits[species], self._paths.rows(species, "f_over_fmsy")
        f, years = fishing["estimate"], fishing["year"]
        b = self._paths.rows(species, "b_over_bmsy")["estimate"][: len(f)]
        assert fit.posterior is not None
        posterior, last = fit.posterior.thinned(_CONTOUR_DRAWS), len(f) - 1
        draws = posterior.draws(species)
        b_draws = draws.biomass[:, last] / (draws.K * bmsy_over_k(draws.shape))
        f_draws = posterior.harvest_rates(fit.series)[..., last].ravel() * draws.shape / draws.r
        row = self._quadrants.rows(species)
        chances = {name: p for name in QUADRANTS for p in row.get(f"p_{name}", ())}
        reading = f"Chances and 50, 80 and 95% regions in {years[-1]}."
        if len(b_draws) == 1:
            chances, reading = {}, "The assessment gives no uncertainty."
        track = kobe_track(years, np.array([b, f]), np.array([b_draws, f_draws]), chances)
        return Figure(f"{folder}/kobe", f"Kobe plot of {species}", reading, [track])

    def production(self, species: str, folder: str, now: Status) -> Iterator[Figure]:
        """The fitted curve, with each year's realised production and catch."""
        if not self._production.has(species, "curve"):
            return
        curve, path = (self._production.rows(species, part) for part in ("curve", "path"))
        marks: list[Mark] = [
            band_line(curve, "b_over_bmsy", "Fitted curve and 95% band"),
            Line(path["b_over_bmsy"], path["catch"], label="Catch", colour=GREY),
            Points(path["b_over_bmsy"], path["estimate"], label="Realised", colour=INK),
            Rule(x=1),
        ]
        y = Axis(in_units(self._results, "Surplus production ({catch}/year)"))
        reading = (
            f"It peaks at an MSY of {now.msy.cell}. The years cover "
            f"{rounded(path['b_over_bmsy'].min())} to {rounded(path['b_over_bmsy'].max())} Bmsy; "
            "elsewhere the curve rests on its assumed form."
        )
        title = f"Production curve of {species}"
        yield Figure(f"{folder}/production", title, reading, [Chart(Axis("B/Bmsy"), y, marks)])

    def by_year(self, species: str) -> Table:
        """The summary of the assessment, the latest year first."""
        table, results = self._by_year.rows(species), self._results
        filled = results.fits[species].series.filled_years
        rows: Cells = [
            [
                f"{year}, catch filled in" if year in filled else str(year),
                NO_VALUE if np.isnan(table["catch"][at]) else exact(table["catch"][at]),
                *(
                    banded(*(float(table[name + end][at]) for end in ("", "_lower", "_upper")))
                    for name in _BY_YEAR
                ),
                *(chance(table[name][at]) for name in ("p_overfished", "p_overfishing")),
            ]
            for at, year in enumerate(table.get("year", ()))
        ]
        names = ("catch", *_BY_YEAR, "p_under_bmsy", "p_over_fmsy")
        columns = ["Year", *(label(results, name) for name in names)]
        return Table("Medians and 95% bands; biomass at the start of the year", columns, rows[::-1])
