"""Tables of results, with a row for each policy, species or fleet and a column per quantity."""

import math
from collections.abc import Sequence

from shoal.report.facts import flagged
from shoal.report.lookup import Estimate, Lookup
from shoal.report.render.blocks import Cell, Table
from shoal.report.render.digits import MIN_DIGITS, NO_VALUE, chance, exact, signed_percent
from shoal.report.results import Results
from shoal.report.vocabulary import label

Row = tuple[Cell | str, tuple[object, ...]]
_SHARES = ("effort_share", "cost_allocation", "catch_gain_share", "profit_gain_share")
_OF_ANY_SPECIES = {
    "p_overharvested": "Chance any species is under Bmsy",
    "p_under_bmsy": "Chance any species is under Bmsy",
    "p_under_limit": "Chance any species is under the limit",
    "p_lost": "Chance any species collapses",
}
_AVERAGED = ("catch", "profit", "revenue")


def species_rows(species: Sequence[str], all_of_them: str) -> list[Row]:
    """A row for each species, after one for all of them if there are several."""
    rows: list[Row] = [(name, (name,)) for name in species]
    return [(all_of_them, ("",)), *rows] if len(species) > 1 else rows


def cell_for(quantity: str, value: Estimate, is_expected: bool = False) -> Cell:
    """A value as suits its quantity. With `is_expected`, catch and money are means."""
    if quantity.startswith("p_"):
        cell = chance(value.estimate)
        return cell._replace(shade=0.0) if quantity == "p_rebuilt" else cell
    if (
        quantity == "effort_multiple"
        and value.lower == value.upper
        and not value.share_infinite > 0
    ):
        return Cell(exact(value.estimate, MIN_DIGITS))
    if quantity == "catch_change":
        return Cell(signed_percent(value.estimate))
    if quantity in _SHARES and math.isfinite(value.estimate):
        return Cell(f"{value.estimate:.0%}")
    if quantity in ("species_overharvested", "years_to_rebuild") and not math.isnan(value.estimate):
        return _count(value)
    return value.expected if is_expected and quantity in _AVERAGED else value.cell


def _count(value: Estimate) -> Cell:
    middle, low, high = (f"{v:.0f}".replace("inf", "not reached") for v in value.band)
    return Cell(middle, f"{low} to {high}" if low != high else "")


def column_title(results: Results, quantity: str, is_fishery: bool, is_expected: bool) -> str:
    """A quantity's label, which says whether it is a mean or concerns any of several species."""
    if is_fishery and len(results.fits) > 1 and quantity in _OF_ANY_SPECIES:
        return _OF_ANY_SPECIES[quantity]
    title = label(results, quantity)
    return (
        f"Expected {title[0].lower()}{title[1:]}"
        if is_expected and quantity in _AVERAGED
        else title
    )


def grid(
    results: Results,
    caption: str,
    values: Lookup,
    rows: Sequence[Row],
    quantities: Sequence[str],
    *,
    heading: str,
    note: str = "",
    is_fishery: bool = False,
    is_expected: bool = False,
) -> Table:
    """A row is its name and its key in `values`, but for the quantity. Empty ones are left out."""
    rows = [(name, key) for name, key in rows if any(values.has(*key, q) for q in quantities)]
    if is_fishery and flagged(results, "effort_as_multiple"):
        quantities = [q for q in quantities if q != "effort"]
    columns = {
        q: [cell_for(q, values(*key, q), is_expected) for _, key in rows] for q in quantities
    }
    columns = {q: cells for q, cells in columns.items() if set(cells) - {Cell(NO_VALUE)}}
    titles = [column_title(results, q, is_fishery, is_expected) for q in columns]
    body = [[name, *cells] for (name, _), *cells in zip(rows, *columns.values(), strict=True)]
    return Table(caption, [heading, *titles], body, note)
