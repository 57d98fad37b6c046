"""A stock's catch scenarios and Kobe matrices."""

from collections.abc import Iterator
from dataclasses import replace

from shoal.policy.catalogue import scenario_title
from shoal.policy.verdict.verdict import Verdict
from shoal.report.grids import Row, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Cell, Cells, Table
from shoal.report.render.digits import exact
from shoal.report.results import Results
from shoal.report.vocabulary import in_units
from shoal.wording import percent

_OUTCOMES = ("catch", "catch_change", "f_over_fmsy", "b_over_bmsy", "p_under_limit")
_MATRICES = {
    "p_green": "Chance of both B above Bmsy and F under Fmsy",
    "p_above_bmsy": "Chance of B above Bmsy",
    "p_under_fmsy": "Chance of F under Fmsy",
}


def scenario_table(results: Results, values: Lookup, verdict: Verdict) -> Table:
    """From catch_advice, by species, scenario and quantity."""
    rows: list[Row] = [
        (
            Cell(scenario_title(name), tag="advised" if name == verdict.lead else ""),
            (verdict.species, name),
        )
        for name in values.under(verdict.species)
    ]
    caption = f"Catch scenarios for {verdict.year}, and biomass at the start of {verdict.year + 1}"
    table = grid(results, caption, values, rows, _OUTCOMES, heading="Scenario")
    return replace(table, is_dense=True)


def kobe_matrices(results: Results, values: Lookup, species: str) -> Iterator[Table]:
    """From kobe_matrix, by species and catch. The darker a cell, the lower its chance."""
    by_catch = {catch: values.rows(species, catch) for catch in values.under(species)}
    years = [str(year) for year in next(iter(by_catch.values()))["year"]]
    columns = [in_units(results, "Constant catch ({catch})"), *years]
    for quantity, caption in _MATRICES.items():
        rows: Cells = [
            [
                Cell(exact(catch), "may not be there" if own["p_shortfall"].max() > 0.5 else ""),
                *(Cell(percent(p), shade=1 - p) for p in own[quantity].tolist()),
            ]
            for catch, own in by_catch.items()
        ]
        yield Table(caption, columns, rows)
