"""Blanz (2018) prints sketches and no numbers, so these are drawn from illustrative parameters.

The statement for N species and M gears, the optimal path, the quota market and the losses extend
the paper's two species. Where Shoal departs from the paper:

- The bound under which a gear is idle (18) is the ratio of the gears' unit costs, not 1.
- The bound (25) has sums of cost and shadow value, not their products.
- The number of vessels stands on the left of (30) only.
- Welfare (24) is discounted for ever, where the paper has a growing factor and a finite horizon.
- The costate equation (115) includes the growth terms.
- Discards (33, 35) are catch less quota, not the reverse.
- Bycatch is neutral at the optimum with competition too, while all gears are active.
- In general the optimum harvests neither less at equal stocks, nor more in the steady state.
- The quantity index has weights beta, which must sum to 1 if sigma is 1.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.files import write_table
from shoal.interactions.illustrative import blanz_set
from shoal.interactions.market import misspecification as mistakes
from shoal.interactions.market.clearing import clear_market
from shoal.interactions.market.open_access import long_run
from shoal.interactions.market.optimum import social_optimum
from shoal.reproduce import blanz_figures
from shoal.reproduce.blanz_figures import ILLUSTRATIVE
from shoal.reproduce.comparison import Claim, over, under, write_comparison

START = np.array([[0.8, 0.7]])


def reproduce(folder: Path) -> None:
    """Figures 1 to 4, the steady states and losses behind them, and the claims that fail."""
    model = blanz_set("base")
    blanz_figures.components(folder)
    blanz_figures.catch_cone(model, folder)
    blanz_figures.two_markets(model, folder)
    blanz_figures.taxed_market(model, social_optimum(model), folder)
    rows = [row for name in ("base", "neutral_bycatch") for row in _results(name)]
    table = pd.DataFrame(rows, columns=["set", "policy", "species", "quantity", "value"])
    write_table(table.assign(source=ILLUSTRATIVE), folder / "illustrative-results.csv")
    write_comparison(_claims(), folder / "claims.csv")


def _results(name: str) -> Iterator[tuple[object, ...]]:
    model = blanz_set(name)
    untaxed, optimum = long_run(model, START), social_optimum(model)
    for policy, state in (("open_access", untaxed), ("optimum", optimum)):
        market = state.market
        values = {"stock": state.stock, "harvest": market.harvest, "price": market.price}
        values |= {"tax": optimum.shadow_price} if state is optimum else {}
        for quantity, (pair,) in values.items():
            yield from ((name, policy, f"{n}", quantity, value) for n, value in enumerate(pair, 1))
    seen = untaxed.stock, untaxed.market.price, untaxed.market.harvest
    taxes = {mistakes.NO_TAX: np.zeros((1, 2))} | {
        f"{ignored}_ignored": social_optimum(belief).shadow_price
        for ignored, belief in mistakes.believed_models(model, *seen, paired_gears=True).items()
    }
    for policy, tax in taxes.items():
        loss = mistakes.loss_under_tax(model, optimum, tax, 1e-10).loss[0]
        yield name, policy, "", "loss", round(loss, 8) + 0.0


def _claims() -> Iterator[Claim]:
    yield over(
        "Equation 18, gear 1 is active: its effort (set costly_gear, stocks 0.5 and 0.5)",
        1e-9,
        clear_market(blanz_set("costly_gear"), np.array([[0.5, 0.5]])).effort[0, 0],
        "The bound is the ratio of the gears' costs per unit of effective effort, not 1.",
    )
    nuisance = blanz_set("nuisance")
    optimum = social_optimum(nuisance)
    yield under(
        "At equal stocks the optimal harvest is lower: its excess for species 2 (set nuisance)",
        0,
        (optimum.market.harvest - clear_market(nuisance, optimum.stock).harvest)[0, 1],
        "A cheap competitor of a dear species has a negative shadow price.",
    )
    base = blanz_set("base")
    yield over(
        "The optimal steady state yields more than open access: excess for species 1 (set base)",
        0,
        (social_optimum(base).market.harvest - long_run(base, START).market.harvest)[0, 0],
        "The optimum saves cost, and may yield less.",
    )
