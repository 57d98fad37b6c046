"""Stock status: where each stock stands, how it got there, and the fit behind that."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from shoal.report.charts.marks import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SKY,
    VERMILION,
    YELLOW,
    Axis,
    Chart,
    Line,
    Mark,
    Points,
    Region,
    Rule,
    forest,
)
from shoal.report.facts import Status, fitted_stocks, status_table, stock_status
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import (
    FEW_STOCKS,
    Block,
    Cells,
    Details,
    Figure,
    Heading,
    Section,
    Table,
    folded,
)
from shoal.report.render.digits import NO_VALUE, rounded
from shoal.report.results import Results
from shoal.report.sections.parts.effort_charts import limit_line
from shoal.report.vocabulary import counted, label

YEAR = Axis("Year", "year")
MOST_BANDS_ON_KOBE = 15
_METHODS = {
    "mcmc": "State-space fit",
    "outside": "Outside assessment",
    "lsq": "Least squares",
    "equilibrium": "Equilibrium fit",
}
_QUADRANTS = (
    Region((1, np.inf), (-np.inf, 1), "Neither overfished nor overfishing", SKY),
    Region((-np.inf, 1), (-np.inf, 1), "One of the two", YELLOW),
    Region((1, np.inf), (1, np.inf), colour=YELLOW),
    Region((-np.inf, 1), (1, np.inf), "Overfished and overfishing", VERMILION),
    Rule(x=1, dash="solid"),
    Rule(y=1, dash="solid"),
)


def section(results: Results) -> Section | None:
    """All stocks together, then each by itself."""
    status = stock_status(results)
    if not status:
        return None
    blocks: list[Block] = [status_table(results)]
    if len(status) > 1:
        blocks += [_joint_kobe(status), _ranking(status), Heading("Each stock")]
    history = Lookup(results, "trajectories", "species", "quantity")
    indices = Lookup(results, "index_fits", "species", "index")
    parameters = Lookup(results, "parameters", "species", "quantity", "method")
    each = []
    for species, folder in fitted_stocks(results).items():
        now = status[species]
        detail: list[Block] = [
            _history(results, species, folder, history, now),
            _kobe(species, folder, history, now),
            *_index_fits(species, folder, indices),
            _parameters(results, species, parameters),
        ]
        remark = f"B/Bmsy {now.biomass.cell.text}, F/Fmsy {now.fishing.cell.text}"
        each.append(Details(species, detail, remark))
    return Section("stocks", "Stock status", blocks + folded(each))


def _kobe_chart(biomass: np.ndarray, fishing: np.ndarray, marks: list[Mark]) -> Chart:
    """The axes hold the bands too, unless those would squeeze the medians into a corner."""
    points = [mark for mark in marks if isinstance(mark, Points)]
    right = _kobe_end(biomass, [p.x_band[1] for p in points if p.x_band])
    top = _kobe_end(fishing, [p.y_band[1] for p in points if p.y_band])
    return Chart(Axis("B/Bmsy", high=right), Axis("F/Fmsy", high=top), [*_QUADRANTS, *marks])


def _kobe_end(medians: np.ndarray, uppers: list[ArrayLike]) -> float:
    usual = max(2.2, 1.1 * float(medians.max()))
    widest = np.nanmax(np.hstack([0.0, *uppers]))
    return float(np.clip(1.04 * widest, usual, 3 * usual))


def _joint_kobe(status: dict[str, Status]) -> Figure:
    b, *b_band = np.array([now.biomass.band for now in status.values()]).T
    f, *f_band = np.array([now.fishing.band for now in status.values()]).T
    is_named = (b < 1) | (f > 1) | (len(b) <= FEW_STOCKS)
    names = [name if named else "" for name, named in zip(status, is_named, strict=True)]
    points = Points(b, f, label="Median", colour=INK, texts=names)
    if len(status) <= MOST_BANDS_ON_KOBE:
        bands = (b_band[0], b_band[1]), (f_band[0], f_band[1])
        points = Points(b, f, *bands, "Median and 95% bands", INK, texts=names)
    unclear = sum(now.biomass.lower < 1 < now.biomass.upper for now in status.values())
    reading = (
        f"By the medians, biomass is under Bmsy in {(b < 1).sum() or 'none'} of {len(b)} stocks "
        f"and fishing above Fmsy in {(f > 1).sum() or 'none'}; the band on biomass includes Bmsy "
        f"in {unclear or 'none'}."
    )
    return Figure("kobe", "Kobe plot of all stocks", reading, [_kobe_chart(b, f, [points])])


def _ranking(status: dict[str, Status]) -> Figure:
    names = sorted(status, key=lambda name: status[name].biomass.estimate)
    biomass = [status[name].biomass.band for name in names]
    fishing = [status[name].fishing.band for name in names]
    charts = [
        forest(Axis("B/Bmsy"), names, biomass, [Rule(x=1)]),
        forest(Axis("F/Fmsy", "log"), names, fishing, [Rule(x=1)]),
    ]
    hardest = max(names, key=lambda name: status[name].fishing.estimate)
    reading = (
        f"Biomass is lowest for {names[0]}, at {status[names[0]].biomass.cell} times Bmsy, and "
        f"fishing is hardest on {hardest}, at {status[hardest].fishing.cell} times Fmsy."
    )
    return Figure("status", "Status with 95% bands", reading, charts)


def _history(results: Results, species: str, folder: str, history: Lookup, now: Status) -> Figure:
    series = results.fits[species].series
    biomass, fishing = (history.rows(species, q) for q in ("b_over_bmsy", "f_over_fmsy"))
    catch: list[Mark] = [
        Line(series.years, series.catch, label="Catch", colour=INK),
        Rule(y=now.msy.estimate, label="MSY, Bmsy or Fmsy"),
    ]
    charts = [
        Chart(YEAR, Axis(label(results, "catch")), catch),
        Chart(
            YEAR,
            Axis(label(results, "biomass")),
            [band_line(history.rows(species, "biomass"), "year")],
        ),
        Chart(YEAR, Axis("B/Bmsy"), [band_line(biomass, "year"), Rule(y=1), limit_line(results)]),
        Chart(YEAR, Axis("F/Fmsy"), [band_line(fishing, "year"), Rule(y=1)]),
    ]
    reading = (
        f"Biomass went from {rounded(biomass['estimate'][0])} times Bmsy in {biomass['year'][0]} "
        f"to {now.biomass.cell} in {now.year}, when fishing was {now.fishing.cell} times Fmsy."
    )
    return Figure(f"{folder}/history", f"History of {species}", reading, charts)


def _kobe(species: str, folder: str, history: Lookup, now: Status) -> Figure:
    fishing = history.rows(species, "f_over_fmsy")
    f, years = fishing["estimate"], fishing["year"]
    b = history.rows(species, "b_over_bmsy")["estimate"][: len(f)]
    bands = (now.biomass.lower, now.biomass.upper), (now.fishing.lower, now.fishing.upper)
    marks: list[Mark] = [
        Line(b, f, label="Median by year"),
        Points(b[0], f[0], is_hollow=True, texts=[str(years[0])]),
        Points(b[-1], f[-1], *bands, "Last year, with 95% bands", INK, texts=[str(years[-1])]),
    ]
    reading = (
        f"By the medians, it was under Bmsy in {(b < 1).sum()} of {counted(len(b), 'year')}, and "
        f"fished above Fmsy in {(f > 1).sum()}."
    )
    return Figure(f"{folder}/kobe", f"Kobe plot of {species}", reading, [_kobe_chart(b, f, marks)])


def _index_fits(species: str, folder: str, indices: Lookup) -> Iterator[Figure]:
    charts, inside, count = [], 0, 0
    for name in indices.under(species):
        rows = indices.rows(species, name)
        years, observed = rows["year"], rows["observed"]
        low, high = rows["predictive_lower"], rows["predictive_upper"]
        marks: list[Mark] = [
            Line(years, np.nan * observed, low, high, "95% band of a new observation", GREY),
            band_line(rows, "year", "Fit and 95% band", BLUE),
            Points(years, observed, label="Observed", colour=INK),
        ]
        if np.isfinite(fitted := rows["least_squares"]).any():
            marks.append(Line(years, fitted, label="Least squares", colour=ORANGE, dash="dashed"))
        charts.append(Chart(YEAR, Axis("Index, in its own units"), marks, name))
        inside += ((low <= observed) & (observed <= high)).sum()
        count += len(observed)
    if charts:
        reading = (
            f"Of {count} observations, {inside} lie in the band that should hold about 95% of them."
        )
        yield Figure(f"{folder}/fit", f"Fit to the indices of {species}", reading, charts)


def _parameters(results: Results, species: str, parameters: Lookup) -> Table:
    quantities = parameters.under(species)
    methods = [m for m in _METHODS if any(parameters.has(species, q, m) for q in quantities)]
    rows: Cells = [
        [label(results, q), *(parameters(species, q, method).cell for method in methods)]
        for q in quantities
    ]
    note = (
        "Estimates over 95% intervals; biomass and status are those of the last catch year. "
        + f"A {NO_VALUE} under least squares is a value that the data alone do not determine. "
        * ("lsq" in methods)
        + "The advice rests on the first column. Trust r, K and absolute biomass less than MSY "
        "and B/Bmsy: the model ignores that catch follows biomass, and in simulations where it "
        "does, the bands on r and K hold the truth only about three times in four."
    )
    return Table(
        f"Parameters of {species}", ["Quantity", *(_METHODS[m] for m in methods)], rows, note
    )
