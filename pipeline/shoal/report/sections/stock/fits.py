"""A stock's fit to its indices, and its parameters."""

from collections.abc import Iterator

import numpy as np

from shoal.report.charts.marks import BLUE, GREY, INK, ORANGE, Axis, Chart, Line, Mark, Points
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import Cells, Figure, Table
from shoal.report.render.digits import NO_VALUE
from shoal.report.results import Results
from shoal.report.vocabulary import label

_METHODS = {
    "mcmc": "State-space fit",
    "outside": "Outside assessment",
    "lsq": "Least squares",
    "equilibrium": "Equilibrium fit",
}


def index_fits(species: str, folder: str, indices: Lookup) -> Iterator[Figure]:
    """From index_fits, by species and index."""
    charts, inside, count = [], 0, 0
    for name in indices.under(species):
        rows = indices.rows(species, name)
        if len(set(rows["year"])) < len(rows["year"]):
            rows["year"] = rows["year"] + rows["timing"]
        years, observed = rows["year"], rows["observed"]
        low, high = rows["predictive_lower"], rows["predictive_upper"]
        marks: list[Mark] = [
            Line(years, np.nan * observed, low, high, "95% band of a new observation", GREY),
            band_line(rows, "year", "Fit and 95% band", BLUE),
            Points(years, observed, label="Observed", colour=INK),
        ]
        if np.isfinite(fitted := rows["least_squares"]).any():
            marks.append(Line(years, fitted, label="Least squares", colour=ORANGE, dash="dashed"))
        charts.append(Chart(Axis("Year", "year"), Axis("Index, in its own units"), marks, name))
        inside += ((low <= observed) & (observed <= high)).sum()
        count += len(observed)
    if charts:
        reading = (
            f"Of {count} observations, {inside} lie in the band that should hold about 95% of them."
        )
        yield Figure(f"{folder}/fit", f"Fit to the indices of {species}", reading, charts)


def parameter_table(results: Results, species: str, parameters: Lookup) -> Table:
    """From parameters, by species, quantity and method."""
    quantities = parameters.under(species)
    methods = [m for m in _METHODS if any(parameters.has(species, q, m) for q in quantities)]
    rows: Cells = [
        [label(results, q), *(parameters(species, q, method).cell for method in methods)]
        for q in quantities
    ]
    note = (
        "Estimates over 95% intervals; biomass and status are those of the last catch year. The "
        "advice rests on the first column."
    )
    if "lsq" in methods:
        note += f" A {NO_VALUE} under least squares is a value that the data do not determine."
    return Table(
        f"Parameters of {species}", ["Quantity", *(_METHODS[m] for m in methods)], rows, note
    )
