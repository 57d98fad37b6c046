"""band_sources: how much of the bands on profit and MMEY each kind of uncertainty makes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shoal.arrays import band
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.paired import PairedStocks
from shoal.policy.case import Case

_LEVELS_OF = {
    "prices": ("price",),
    "costs": ("cost",),
    "catchabilities": ("catchability", "fishing_power"),
}


def band_sources(case: Case) -> pd.DataFrame:
    """Each band with one source uncertain at a time, and that source's share of the squared widths.

    The other sources are held at their centres: the reference years, and each stock's medians.
    """
    fleet, known = case.fleet, case.fleet.as_known()
    typical = replace(known, stocks=_at_medians(fleet.stocks))
    alone = {"stocks": known} | {
        source: _with_levels(typical, fleet, names) for source, names in _LEVELS_OF.items()
    }
    cases = {source: Case(each, case.settings) for source, each in alone.items()} | {"all": case}
    rows = [
        (policy, quantity, source, *band(draws))
        for source, each in cases.items()
        for policy, quantity, draws in (
            ("status_quo", "profit", each.fishery.profit(fleet.effort)),
            ("mmey", "effort_multiple", each.multiple(each.mmey)),
            ("mmey", "profit", each.fishery.profit(each.mmey)),
        )
    ]
    keys = ["policy", "quantity"]
    table = pd.DataFrame(rows, columns=[*keys, "source", "estimate", "lower", "upper"])
    squares = (table["upper"] - table["lower"]) ** 2
    is_part = table["source"] != "all"
    total = squares.where(is_part).groupby([table[key] for key in keys]).transform("sum")
    table["share"] = (squares.where(is_part, total) / total).where(total > 0)
    return table.sort_values(keys, kind="stable", ignore_index=True)


def _with_levels(
    fleet: EffectiveFleet, uncertain: EffectiveFleet, names: tuple[str, ...]
) -> EffectiveFleet:
    levels = {name: getattr(uncertain.levels, name) for name in names}
    return replace(fleet, levels=fleet.levels._replace(**levels))


def _at_medians(stocks: PairedStocks) -> PairedStocks:
    """Fmsy and depletion keep their medians, rather than r and K, which vary with the shape."""
    fmsy, depletion, biomass, shape = (
        np.broadcast_to(np.median(values, axis=0), values.shape)
        for values in (
            stocks.r / stocks.shape,
            stocks.reference_biomass / stocks.K,
            stocks.reference_biomass,
            stocks.shape,
        )
    )
    return replace(
        stocks, r=fmsy * shape, K=biomass / depletion, shape=shape, reference_biomass=biomass
    )
