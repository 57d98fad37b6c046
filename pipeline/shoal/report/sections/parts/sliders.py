"""The sliders for effort and risk aversion, over results that are worked out and worded here."""

from collections.abc import Sequence

import numpy as np

from shoal.report.facts import EffortAdvice, flagged, weakest_first
from shoal.report.grids import cell_for, column_title
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Cell, Slider, SliderStep, Table
from shoal.report.render.digits import exact, rounded
from shoal.report.results import Results
from shoal.report.vocabulary import amount, in_units

_OF_SPECIES = ("p_under_limit", "p_overharvested", "p_lost", "b_over_bmsy")


def effort_slider(results: Results, decision: EffortAdvice) -> Slider:
    """The long run at each effort, starting from today's."""
    curves = Lookup(results, "effort_curves", "species", "quantity")
    rows, has_sum = curves.rows("", "catch"), not flagged(results, "effort_as_multiple")
    tables = _tables(results, curves, ("catch", "profit", "p_loss"), is_expected=True)
    steps = [
        SliderStep(
            f"{exact(multiple)} × today's"
            + (f" ({amount(results, effort, '{effort} a year')})" if has_sum else ""),
            _beyond_experience(multiple, decision),
            shown,
        )
        for multiple, effort, shown in zip(
            rows["effort_multiple"], rows["effort"], tables, strict=True
        )
    ]
    return Slider("effort-slider", "Effort", steps, _nearest(rows["effort_multiple"], 1.0))


def aversion_slider(results: Results, decision: EffortAdvice, level: float) -> Slider:
    """The mean-variance optimum at each relative risk aversion, starting from `level`."""
    path = Lookup(results, "risk_path", "species", "quantity")
    rows, unit = path.rows("", "effort_multiple"), in_units(results, "{one_money}")
    tables = _tables(results, path, ("effort_multiple", "catch", "profit", "profit_sd"))
    levels = zip(rows["relative_risk_aversion"], rows["risk_aversion"], strict=True)
    steps = [
        SliderStep(
            f"{exact(relative)} ({rounded(absolute)} per {unit})" if relative else "0 (neutral)",
            _beyond_experience(effort, decision),
            shown,
        )
        for (relative, absolute), effort, shown in zip(
            levels, rows["estimate"], tables, strict=True
        )
    ]
    start = _nearest(rows["relative_risk_aversion"], level)
    return Slider("aversion-slider", "Relative risk aversion", steps, start)


def _nearest(values: np.ndarray, target: float) -> int:
    return int(np.abs(values - target).argmin())


def _beyond_experience(multiple: float, decision: EffortAdvice) -> str:
    if multiple == 0 or decision.lowest - 1e-9 <= multiple <= decision.highest + 1e-9:
        return ""
    return f"This effort is {'above' if multiple > 1 else 'below'} any observed."


def _tables(
    results: Results, values: Lookup, quantities: Sequence[str], is_expected: bool = False
) -> list[tuple[Table, Table]]:
    """For each step, a table of the fishery and one of its species."""

    def by_step(species: str, names: Sequence[str]) -> list[tuple[Cell, ...]]:
        columns = [[cell_for(q, v, is_expected) for v in values.each(species, q)] for q in names]
        return list(zip(*columns, strict=True))

    quantities = [quantity for quantity in quantities if values.has("", quantity)]
    titles = [column_title(results, q, True, is_expected) for q in quantities]
    species_titles = ["Species", *(column_title(results, q, False, False) for q in _OF_SPECIES)]
    stocks = {name: by_step(name, _OF_SPECIES) for name in weakest_first(results)}
    return [
        (
            Table("In the long run", ["Quantity", "Value"], list(zip(titles, cells, strict=True))),
            Table(
                "Risk, the weakest species first" if len(stocks) > 1 else "Risk",
                species_titles,
                [[name, *steps[step]] for name, steps in stocks.items()],
            ),
        )
        for step, cells in enumerate(by_step("", quantities))
    ]
