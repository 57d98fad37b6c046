"""The prices and the cost of fuel at which a fleet makes neither profit nor loss."""

import numpy as np

from shoal.arrays import Floats
from shoal.fleets.accounts import Accounts
from shoal.fleets.books import CREW, Costs


def break_even(accounts: Accounts, costs: Costs) -> dict[str, Floats]:
    """Lines (draw, fleet) at the accounts' own catch and effort.

    All prices move together, and a crew's share moves with them. The price is the mean per unit
    landed. A fuel cost of 0 means a loss even with free fuel.
    """
    revenue, profit = accounts["revenue"], accounts["profit"]
    kept = revenue
    if costs.is_crew_shared and costs.is_counted[CREW] and "crew_cost" in accounts:
        kept = revenue - accounts["crew_cost"]
    landings = accounts["landings" if "landings" in accounts else "catch"]
    with np.errstate(divide="ignore", invalid="ignore"):
        multiple = 1 - profit / kept
        lines = {
            "break_even_price_multiple": multiple,
            "break_even_price": multiple * revenue / landings,
        }
        if "fuel_cost" in accounts:
            lines["break_even_fuel_cost"] = fuel = np.maximum(accounts["fuel_cost"] + profit, 0.0)
            lines["break_even_fuel_multiple"] = fuel / accounts["fuel_cost"]
    return lines
