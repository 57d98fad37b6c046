"""band_sources: how much of the bands on profit and MMEY each kind of uncertainty makes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.arrays import Floats, band
from shoal.policy.case import Case

_LEVELS_OF = {
    "prices": ("price",),
    "costs": ("cost",),
    "catchabilities": ("catchability", "fishing_power"),
}
_QUANTITIES = (("status_quo", "profit"), ("mmey", "effort_multiple"), ("mmey", "profit"))


def band_sources(case: Case) -> pd.DataFrame:
    """The band that each source would give alone, and its share of the bands' squared widths.

    That of the stocks takes all else as known. Each other source's is the change that it makes
    to that, draw by draw, set around the stocks' median.
    """
    known = case.fleet.as_known()
    stocks = _results(Case(known, case.settings))
    draws = {"stocks": stocks}
    for source, names in _LEVELS_OF.items():
        levels = known.levels._replace(**{name: getattr(case.fleet.levels, name) for name in names})
        moved = _results(Case(replace(known, levels=levels), case.settings))
        draws[source] = band(stocks)[0] + (moved - stocks)
    rows = [
        (*quantity, source, *ends)
        for source, values in (draws | {"all": _results(case)}).items()
        for quantity, ends in zip(_QUANTITIES, band(values).T, strict=True)
    ]
    keys = ["policy", "quantity"]
    table = pd.DataFrame(rows, columns=[*keys, "source", "estimate", "lower", "upper"])
    squares = (table["upper"] - table["lower"]) ** 2
    is_part = table["source"] != "all"
    total = squares.where(is_part).groupby([table[key] for key in keys]).transform("sum")
    table["share"] = (squares.where(is_part, total) / total).where(total > 0)
    return table.sort_values(keys, kind="stable", ignore_index=True)


def _results(case: Case) -> Floats:
    """The quantities of each draw (draw, quantity)."""
    profit = case.fishery.profit
    return np.column_stack([profit(case.fleet.effort), case.multiple(case.mmey), profit(case.mmey)])
