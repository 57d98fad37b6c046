"""The elasticities of demand: from the series where these tell, and else from the settings."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.fleets.money import as_array, deflated
from shoal.ingest.data import EVERY_FLEET, FisheryData
from shoal.interactions.applied.ledger import ASSUMED, ESTIMATED, MARKET, Ledger
from shoal.interactions.estimation import elasticity
from shoal.interactions.estimation.elasticity import Bounds, Evidence
from shoal.seeds import generator
from shoal.settings import Settings
from shoal.settings.prior import Prior
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.result import StockFit
from shoal.wording import number

SUBSTITUTION, DEMAND = "substitution_elasticity", "demand_elasticity"


class PriceSeries(NamedTuple):
    """Real prices, landings and the stocks at the start of each year, all (species, year)."""

    price: Floats
    landings: Floats
    stock: Floats


def price_series(data: FisheryData, fits: Mapping[str, StockFit]) -> PriceSeries:
    """A year in which a fleet lands a species without a price uses the other fleets' mean."""
    spans = [fit.series.years for fit in fits.values()]
    years = range(min(span[0] for span in spans), max(span[-1] for span in spans) + 1)
    price = deflated(data.price, ["price"], data.deflator, years[-1])
    keys, axes = ["species", "year"], {"species": list(fits), "year": years}
    sold = price.merge(data.landings, on=[*keys, "fleet"]).dropna(subset="catch")
    sums = sold.assign(value=sold["price"] * sold["catch"]).groupby(keys)[["value", "catch"]].sum()
    weighted = (sums["value"] / sums["catch"]).rename("price").reset_index()
    by_fleet = as_array(weighted, "price", **axes)
    common = as_array(price[price["fleet"] == EVERY_FLEET], "price", **axes)
    landed = data.landings.groupby(keys)["catch"].sum(skipna=False).reset_index()
    stocks = [
        pd.Series(np.median(draws.biomass[:, :-1], axis=0), draws.years[:-1]).reindex(years)
        for fit in fits.values()
        if (draws := fit.draws) is not None
    ]
    price_of = np.where(np.isnan(by_fleet), common, by_fleet)
    return PriceSeries(price_of, as_array(landed, "catch", **axes), np.array(stocks))


def describe_elasticity(
    key: str, series: PriceSeries, is_deflated: bool, settings: Settings, ledger: Ledger
) -> Floats | None:
    """Draws of SUBSTITUTION or DEMAND; None if neither the series nor the settings give it."""
    prior: Prior | None = getattr(settings.interactions, key)
    slope = (elasticity.substitution_slope if key == SUBSTITUTION else elasticity.demand_slope)(
        *series
    )
    rng = generator(settings.seed, "interactions", key)
    draws = elasticity.elasticity_draws(slope, prior, settings.interactions.draws, rng)
    name, is_identified = key.replace("_", " "), bool(slope and slope.is_identified)
    if not is_identified:
        remedy = "It is assumed, from the settings." if prior else f"Set interactions.{key}."
        ledger.flag("unidentified", f"The series cannot tell the {name}: {_why(slope)}. {remedy}")
    if slope and prior and _conflicts(slope, prior):
        message = (
            f"The series contradict interactions.{key}: they put 1 over the {name} between "
            f"{number(slope.interval[0])} and {number(slope.interval[1])}."
        )
        ledger.flag("prior_conflict", message)
    if isinstance(slope, Bounds):
        message = (
            f"Landings follow the stocks too loosely to use these as an instrument for the {name}. "
            "Its interval spans the regressions of prices on landings and of landings on prices, "
            "which holds if supply rises with price and its shocks are unrelated to demand's."
        )
        ledger.flag("no_instrument", message)
    if is_identified and key == DEMAND and not is_deflated:
        message = (
            "There is no deflator, so the demand elasticity allows only for steady inflation. "
            "Add a deflator table."
        )
        ledger.flag("nominal_prices", message)
    if slope:
        ledger.evidence(f"inverse_{key}", slope.estimate, slope.interval, _evidence(slope))
    if draws is not None:
        is_fixed = bool(prior and prior.fixed)
        source = ESTIMATED if is_identified and not is_fixed else ASSUMED
        if is_fixed:
            basis = "value from the settings"
        elif not prior:
            basis = "prices and landings"
        elif slope:
            basis = "prior from the settings, weighted by the series"
        else:
            basis = "prior from the settings"
        ledger.parameter(key, draws, source, basis, model=MARKET)
    return draws


def _why(slope: Evidence | None) -> str:
    if slope is None:
        return (
            f"that takes at least {elasticity.MIN_YEARS} years with a price and landings of "
            "every species, and stocks and landings that vary"
        )
    if not isinstance(slope, Bounds) and slope.first_stage_f < elasticity.STRONG_INSTRUMENT:
        return (
            "landings follow the stocks too loosely to separate supply from demand (first-stage F "
            f"{slope.first_stage_f:.1f}, under {elasticity.STRONG_INSTRUMENT:.0f})"
        )
    return "prices do not clearly fall as landings rise, as when a wider market sets them"


def _evidence(slope: Evidence) -> str:
    if isinstance(slope, Bounds):
        return "prices and landings alone, between the plain and the reverse regression"
    return f"prices and landings alone, with first-stage F {slope.first_stage_f:.1f}"


def _conflicts(slope: Evidence, prior: Prior) -> bool:
    ends = np.array([0.975, 0.025])
    low, high = 1 / (
        np.full(2, prior.fixed) if prior.fixed else np.exp(log_prior(prior).quantile(ends))
    )
    return bool(high < slope.interval[0] or low > slope.interval[1])
