"""incentives: the taxes, prices and gear that would end overharvest."""

import numpy as np
import pandas as pd

from shoal.arrays import ratio
from shoal.policy.case import Case
from shoal.policy.fishery import SLACK
from shoal.policy.incentives import balanced, price_caps, price_response, sustainable_cost


def incentives(case: Case) -> pd.DataFrame:
    """Prices are those that the fleets are paid, before any share for the crew."""
    fishery, table, species = case.fishery, case.table("species"), case.species
    tax = sustainable_cost(fishery)
    table.band("sustainable_cost", tax.c_sus)
    table.band("effort_tax", tax.effort_tax)
    table.band("landing_tax_rate", tax.landing_tax_rate)
    table.chance("p_tax_needed", tax.effort_tax > 0)
    table.band("tax_revenue", tax.effort_tax * tax.effort)
    table.band("profit_after_tax", tax.profit_after_tax)

    assert case.fleet.price is not None
    paid = case.fleet.price * case.fleet.levels.price
    kept, response = ratio(fishery.price, paid, 1.0), price_response(fishery)
    table.band("d_effort_d_price", response * kept, species=species)
    elasticity = ratio(response * fishery.price, case.mmey[:, None], np.nan)
    table.band("price_elasticity", elasticity, species=species)
    table.band("price_cap", ratio(price_caps(fishery), kept, np.nan), species=species)
    is_first = fishery.e_msy <= fishery.e_msy.min(axis=1, keepdims=True) * (1 + SLACK)
    table.chance("p_most_fragile", is_first, species=species)
    selectivity = ratio(balanced(fishery).q, fishery.q, np.nan)
    table.band("balanced_catchability_ratio", selectivity, species=species)
    return table.frame()
