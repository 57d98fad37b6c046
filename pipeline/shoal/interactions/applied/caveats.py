"""Warnings that a model of free entry is far from what the fishery has shown."""

import numpy as np

from shoal.arrays import Floats
from shoal.fleets.effective import EffectiveFleet
from shoal.interactions.applied.ledger import MODEL_NAMES, Ledger
from shoal.wording import listed, number, percent

FAR = 2.0
MAX_REVENUE = 0.9


def median(draws: Floats) -> Floats:
    """The median of the draws (draw, item) that have a value; NaN if none has."""
    solved = draws[~np.isnan(draws).any(axis=1)]
    return np.median(solved, axis=0) if len(solved) else np.full(draws.shape[1], np.nan)


def far_from_today(multiples: Floats, names: list[str]) -> list[str]:
    """Words for each effort, given as multiples (draw, item) of today's, that is far from it."""
    return [
        f"{number(middle)} times today's for {name}" if middle else f"zero for {name}"
        for name, middle in zip(names, median(multiples), strict=True)
        if middle > FAR or middle < 1 / FAR
    ]


def flag_far_effort(
    model: str, untaxed: Floats, optimum: Floats, names: list[str], ledger: Ledger
) -> None:
    """Flag steady states whose effort, in multiples of today's, is far from it."""
    parts = [
        f"{state} is {listed(far)}"
        for state, multiples in (("under open access", untaxed), ("at the optimum", optimum))
        if (far := far_from_today(multiples, names))
    ]
    if parts:
        message = (
            f"In the {MODEL_NAMES[model]}, effort {'; '.join(parts)}. So far from today, results "
            "rest on the model's form more than on the data."
        )
        ledger.flag("extrapolation", message)


def flag_other_revenue(fleet: EffectiveFleet, ledger: Ledger) -> None:
    """Flag fleets that live mostly on other species, which the models' taxes do not reach."""
    if fleet.costs is None or fleet.fleet_value is None:
        return
    revenue = (fleet.fleet_catch * fleet.fleet_value).sum(axis=0)
    earns = revenue > 0
    share = revenue.sum() / (revenue[earns] / fleet.costs.allocation[: len(earns)][earns]).sum()
    if share < MAX_REVENUE:
        message = (
            f"These species earn {percent(share)} of the fleets' revenue, yet the models let "
            "effort follow their profit alone. Where the rest comes from the same trips, a tax on "
            "these species would cut effort by less than the models say."
        )
        ledger.flag("other_revenue", message)
