"""From the stocks' fits to the tables of the models in which species interact."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from shoal.fleets.aggregate import aggregate_fleets
from shoal.fleets.today import describe_today
from shoal.ingest.data import DataLike, FisheryData, as_data
from shoal.interactions.applied import caveats, from_fleets
from shoal.interactions.applied.ecology import Ecology, describe_ecology
from shoal.interactions.applied.elasticities import (
    DEMAND,
    SUBSTITUTION,
    describe_elasticity,
    price_series,
)
from shoal.interactions.applied.from_fleets import FleetTotals, MarketCase, NotApplicableError
from shoal.interactions.applied.ledger import ASSUMED, MARKET, SECOND_BEST, Ledger
from shoal.interactions.applied.market import report_market
from shoal.interactions.applied.second_best import report_second_best
from shoal.interactions.checks import check_interactions
from shoal.interactions.market.simplified import without_competition
from shoal.policy.advice import Advice
from shoal.settings import Settings
from shoal.settings.file import SettingsLike, as_settings
from shoal.stocks.result import StockFit
from shoal.stocks.selection import select_series
from shoal.wording import listed

DEFAULT_SPECIES = 6


def advise_interactions(
    data: DataLike, fits: Mapping[str, StockFit], settings: SettingsLike = None
) -> Advice:
    """Estimate what the series tell of the interactions, and solve the models on every draw.

    Args:
        data: From `read_data`, or the folder or data frames that it takes.
        fits: The stocks' fits by species, from `fit_stocks`.
        settings: `interactions` chooses the models and their priors. Its `enabled` is not read:
            the caller decides whether this is wanted. Default: `Settings()`.

    Returns:
        The tables named `interactions_*`. A model that lacks data is left out, with a flag that
        gives the reason.

    Example:
        >>> advice = shoal.advise_interactions(data, fits, settings)  # doctest: +SKIP
        >>> advice.tables["interactions_second_best"]  # doctest: +SKIP
    """
    settings = as_settings(settings)
    data = as_data(data, settings)
    check_interactions(data, settings)
    ledger = Ledger()
    chosen = _chosen_fits(fits, settings, ledger)
    if not chosen:
        ledger.flag(
            "left_out", "The interaction models are left out: none of their stocks has a fit."
        )
        return ledger.advice()
    catches = select_series(data, settings).catch_by_fleet
    today = describe_today(data, {name: catches[name] for name in chosen}, settings.fleets)
    with threadpool_limits(1):
        ecology = describe_ecology(chosen, today.stock_years, settings, ledger)
        try:
            accounts = _accounts(data, chosen, settings, ledger)
        except NotApplicableError as reason:
            for model in dict.fromkeys(settings.interactions.models):
                ledger.left_out(model, str(reason))
        else:
            _solve_models(data, chosen, ecology, accounts, settings, ledger)
    return ledger.advice()


def _chosen_fits(
    fits: Mapping[str, StockFit], settings: Settings, ledger: Ledger
) -> dict[str, StockFit]:
    """Those in the settings, or else the largest stocks and any that the settings speak of."""
    own = settings.interactions
    fitted = [name for name in fits if fits[name].posterior is not None]
    named = {*own.sectors, *own.quotas, *own.competition}.union(*own.competition.values())
    largest = sorted(fitted, key=lambda name: -np.mean(fits[name].series.catch))[:DEFAULT_SPECIES]
    wanted = set(own.species or [*largest, *named])
    if unfitted := sorted(wanted - set(fitted)):
        ledger.flag(
            "species", f"The interaction models lack {listed(unfitted)}, for want of a fit."
        )
    if not own.species and (smaller := sorted(set(fitted) - wanted)):
        message = (
            f"The interaction models take the {DEFAULT_SPECIES} stocks with the largest catch, "
            f"and not {listed(smaller)}. interactions.species can name others."
        )
        ledger.flag("species", message)
    return {name: fits[name] for name in sorted(wanted.intersection(fitted))}


def _accounts(
    data: FisheryData, fits: Mapping[str, StockFit], settings: Settings, ledger: Ledger
) -> FleetTotals:
    fleet = aggregate_fleets(data, fits, settings)
    break_even = settings.interactions.costs == "break_even" or fleet.costs is None
    accounts = from_fleets.todays_accounts(fleet, break_even)
    if break_even:
        origin = "the settings" if fleet.costs else "the lack of costs"
        ledger.parameter("cost_over_revenue", [1.0], ASSUMED, f"no rent today, from {origin}")
        message = (
            "The interaction models assume that every fleet just breaks even today, as under open "
            "access. If the fleets earn rent, the taxes are too low."
        )
        ledger.flag("break_even", message)
    if is_free := list(np.array(accounts.fleets)[accounts.cost <= 0]):
        raise NotApplicableError(
            f"effort must have a positive cost, and that of {listed(is_free)} has none. Give "
            "one, or set interactions.costs to break_even."
        )
    if not fleet.has_one_unit:
        message = (
            "The fleets' efforts are in unlike units, so the interaction models measure each by "
            "its cost, in money. A tax per unit of effort is then a share of that cost."
        )
        ledger.flag("effort_as_cost", message)
    caveats.flag_other_revenue(fleet, ledger)
    rate = [settings.policy.discount_rate]
    ledger.parameter("discount_rate", rate, ASSUMED, "policy.discount_rate, per year")
    return accounts


def _solve_models(
    data: FisheryData,
    fits: Mapping[str, StockFit],
    ecology: Ecology,
    accounts: FleetTotals,
    settings: Settings,
    ledger: Ledger,
) -> None:
    own, discount = settings.interactions, float(np.log1p(settings.policy.discount_rate))
    for model in dict.fromkeys(own.models):
        try:
            if model == SECOND_BEST:
                sectors = from_fleets.sector_case(ecology, accounts, own.sectors, discount)
                report_second_best(sectors, ledger)
            if model == MARKET:
                market = _market_case(data, fits, ecology, accounts, discount, settings, ledger)
                report_market(market, settings, ledger)
        except NotApplicableError as reason:
            ledger.left_out(model, str(reason))


def _market_case(
    data: FisheryData,
    fits: Mapping[str, StockFit],
    ecology: Ecology,
    accounts: FleetTotals,
    discount: float,
    settings: Settings,
    ledger: Ledger,
) -> MarketCase:
    own = settings.interactions
    sold = [ecology.species[row] for row in from_fleets.marketed(accounts)]
    if unsold := [name for name in ecology.species if name not in sold]:
        message = f"The market model holds {listed(unsold)} as today, for want of catch or a price."
        ledger.flag("species", message)
    evidence = price_series(data, {name: fits[name] for name in sold}), not data.deflator.empty
    sigma = eta = describe_elasticity(DEMAND, *evidence, settings, ledger)
    if len(sold) > 1 and "demand" not in own.switched_off:
        sigma = describe_elasticity(SUBSTITUTION, *evidence, settings, ledger)
    if sigma is None or eta is None:
        raise NotApplicableError(
            "it needs the elasticities, which the series cannot tell. Give a value or a prior in "
            f"interactions.{DEMAND if eta is None else SUBSTITUTION}."
        )
    case = from_fleets.market_case(ecology, accounts, own.gears, sigma, eta, discount)
    if "ecosystem" in own.switched_off:
        case = replace(case, model=without_competition(case.model, case.stock))
    if own.switched_off:
        message = f"The market model has {listed(own.switched_off)} interactions switched off."
        ledger.flag("switched_off", message)
    return from_fleets.without_bycatch(case) if "technology" in own.switched_off else case
