"""The market model's steady states, and what the optimal tax gains on the way to its own."""

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.applied import caveats
from shoal.interactions.applied.from_fleets import MarketCase
from shoal.interactions.applied.ledger import MARKET, Ledger
from shoal.interactions.applied.market_policies import report_losses, report_quotas
from shoal.interactions.market.clearing import Market, clear_market, market_cause
from shoal.interactions.market.open_access import LongRun, is_stable, long_run
from shoal.interactions.market.optimum import MarketOptimum, social_optimum
from shoal.interactions.market.path import NO_PATH, optimal_path
from shoal.interactions.market.trajectory import (
    DISCOUNT_TIMES,
    ESSENTIAL_LOST,
    constant_effort,
    follow,
    present_value,
)
from shoal.interactions.per_draw import SOLVED, earliest, first_cause
from shoal.settings import Settings
from shoal.wording import listed, percent

NO_GROWTH = "a species cannot grow when the others are rare, which the model's form rules out"
UNSTABLE = "a constant tax does not hold the optimum against disturbances"
CHOSEN_BY_PATH = "of several candidates, the path from today's stocks chose one"
TOLERANCE, PATH_TOLERANCE = 1e-7, 1e-4
NOTABLE_SHARE = 0.025


def report_market(case: MarketCase, settings: Settings, ledger: Ledger) -> None:
    """Solve every draw from today's stocks."""
    cannot_grow = (case.model.r <= 0).any(axis=1)
    broken = earliest(first_cause({NO_GROWTH: cannot_grow}), case.model.outside_domain())
    is_valid = broken == SOLVED
    model, start = case.model[is_valid], case.stock[is_valid]
    untaxed = long_run(model, start).spread(is_valid, broken)
    optimum = social_optimum(model, start).spread(is_valid, broken)
    _report_today(case, ledger)
    _report_open_access(case, untaxed, ledger)
    _report_optimum(case, optimum, ledger)
    far = untaxed.market.effort / case.effort, optimum.market.effort / case.effort
    caveats.flag_far_effort(MARKET, *far, case.gears, ledger)
    under_tax = _report_gain(case, optimum, ledger)
    _report_paths(case, optimum, under_tax, settings, ledger)
    report_quotas(case, settings.interactions.quotas, ledger)
    report_losses(case, untaxed, optimum, settings.interactions.switched_off, ledger)


def _report_today(case: MarketCase, ledger: Ledger) -> None:
    """What is observed, and beside it what instant free entry would do at the same stocks."""
    table = ledger.tables["market"]
    table.band("biomass", case.stock, policy="today", species=case.species)
    table.number("catch", case.catch, policy="today", species=case.species)
    table.number("price", case.price, policy="today", species=case.species)
    table.number("effort", case.effort, policy="today", gear=case.gears)
    table.number("cost_over_revenue", case.cost_ratio, policy="today", gear=case.gears)
    entry = clear_market(case.model, case.stock)
    _report_state(case, "free_entry_today", case.stock, entry, ledger)
    cause = market_cause(case.model, case.stock, 0 * case.stock, entry)
    ledger.count(MARKET, "free_entry_today", cause)
    if far := caveats.far_from_today(entry.effort / case.effort, case.gears):
        ratios = zip(case.gears, case.cost_ratio, strict=True)
        message = (
            f"Today is far from open access: with free entry at today's stocks, effort would be "
            f"{listed(far)}. Cost over revenue is "
            f"{listed(f'{ratio:.2f} for {gear}' for gear, ratio in ratios)}, and the model lets "
            "the cheapest gears expand. Unless something limits entry, costs are missing "
            "(fleets.crew_cost, fleets.fixed_cost, or set interactions.costs to break_even), or "
            "similar fleets should be one gear (interactions.gears)."
        )
        ledger.flag("entry_mismatch", message)


def _report_state(
    case: MarketCase, policy: str, stock: Floats, market: Market, ledger: Ledger
) -> None:
    table = ledger.tables["market"]
    by_species = {
        "biomass": stock,
        "biomass_multiple": stock / case.stock,
        "catch": np.where(stock == 0, 0.0, market.harvest),
        "price": market.price,
    }
    for quantity, draws in by_species.items():
        table.band(quantity, draws, policy=policy, species=case.species)
    table.band("effort", market.effort, policy=policy, gear=case.gears)
    table.band("effort_multiple", market.effort / case.effort, policy=policy, gear=case.gears)
    if (is_solved := np.isfinite(market.surplus)).any():
        table.chance("chance_idle", market.effort[is_solved] == 0, policy=policy, gear=case.gears)


def _report_open_access(case: MarketCase, state: LongRun, ledger: Ledger) -> None:
    _report_state(case, "open_access", state.stock, state.market, ledger)
    ledger.count(MARKET, "open_access", state.cause)
    ledger.describe(MARKET, "open_access", _active(case, state.market), state.cause)
    is_lost, names = state.stock == 0, np.array(case.species)
    lost = [f"collapse of {listed(names[row])}" if row.any() else "" for row in is_lost]
    ledger.describe(MARKET, "open_access", lost, state.cause)
    if (is_known := ~np.isnan(state.stock).all(axis=1)).any():
        keys = {"policy": "open_access", "species": case.species}
        ledger.tables["market"].chance("chance_collapse", is_lost[is_known], **keys)
        for species, share in zip(case.species, is_lost[is_known].mean(axis=0), strict=True):
            if share > NOTABLE_SHARE:
                message = f"In the market model, open access ends it in {percent(share)} of draws."
                ledger.flag("collapse", message, species)


def _report_optimum(case: MarketCase, optimum: MarketOptimum, ledger: Ledger) -> None:
    table, tax, market = ledger.tables["market"], optimum.shadow_price, optimum.market
    keys = {"policy": "optimum", "species": case.species}
    _report_state(case, "optimum", optimum.stock, market, ledger)
    table.band("tax", tax, **keys)
    table.band("tax_share", tax / market.price, **keys)
    table.band("rent", (tax * market.harvest).sum(axis=1), policy="optimum")
    is_solved = optimum.cause == SOLVED
    is_held = is_solved.copy()
    if is_solved.any():
        table.chance("chance_subsidy", (tax < 0)[is_solved], **keys)
        table.chance("chance_tax_exceeds_price", (tax > market.price)[is_solved], **keys)
        is_held[is_solved] = is_stable(
            case.model[is_solved], optimum.stock[is_solved], tax[is_solved]
        )
    ledger.count(MARKET, "optimum", optimum.cause)
    for regimes in (
        _active(case, market),
        np.where(is_held, "", UNSTABLE),
        np.where(optimum.candidates > 1, CHOSEN_BY_PATH, ""),
    ):
        ledger.describe(MARKET, "optimum", regimes, optimum.cause)


def _active(case: MarketCase, market: Market) -> list[str]:
    gears = np.array(case.gears)
    return [f"active: {listed(gears[row]) if row.any() else 'none'}" for row in market.effort > 0]


def _report_gain(case: MarketCase, optimum: MarketOptimum, ledger: Ledger) -> Floats:
    """Constant taxes against no tax and today's effort. Returns welfare under the optimum's."""
    rows = optimum.cause == SOLVED
    model, start, tax = case.model[rows], case.stock[rows], optimum.shadow_price[rows]
    # A manager does not know which draw is true, and must set one tax for all of them.
    one_tax = np.broadcast_to(caveats.median(tax), tax.shape)
    taxed, untaxed, at_median = (
        present_value(model, start, rate, TOLERANCE).spread(rows, optimum.cause)
        for rate in (tax, 0 * tax, one_tax)
    )
    held = follow(model, constant_effort(case.effort), start, DISCOUNT_TIMES / model.rho, TOLERANCE)
    as_today = held.spread(rows, optimum.cause)
    comparisons = {
        "gain": (taxed, untaxed),
        "gain_over_today": (taxed, as_today),
        "gain_of_median_tax": (at_median, as_today),
    }
    for quantity, (policy, baseline) in comparisons.items():
        with np.errstate(invalid="ignore"):
            gain = policy.value - baseline.value
        both_lost = first_cause({ESSENTIAL_LOST: np.isnan(gain)})
        ledger.tables["market"].band(quantity, gain, policy="optimum")
        ledger.count(MARKET, quantity, earliest(policy.cause, baseline.cause, both_lost))
    return taxed.value


def _report_paths(
    case: MarketCase, optimum: MarketOptimum, under_tax: Floats, settings: Settings, ledger: Ledger
) -> None:
    count = min(settings.interactions.path_draws, len(optimum))
    if not count:
        return
    years = np.arange(settings.policy.projection_years + 1)
    stock, tax, catch = np.full((3, count, len(years), len(case.species)), np.nan)
    welfare, cause = np.full(count, np.nan), optimum.cause[:count].copy()
    for draw in np.flatnonzero(cause == SOLVED):
        ends = case.stock[draw], optimum.stock[draw], optimum.shadow_price[draw]
        if path := optimal_path(case.model[draw : draw + 1], *ends, PATH_TOLERANCE):
            stock[draw], tax[draw], market = path.at(years.astype(np.float64))
            catch[draw], welfare[draw] = market.harvest, path.welfare
        else:
            cause[draw] = NO_PATH
    ledger.count(MARKET, "optimal_path", cause)
    ledger.tables["market"].band(
        "further_gain_of_path", welfare - under_tax[:count], policy="optimum"
    )
    multiple = stock / case.stock[:count, None]
    quantities = {"biomass": stock, "biomass_multiple": multiple, "tax": tax, "catch": catch}
    for quantity, draws in quantities.items():
        for column, species in enumerate(case.species):
            ledger.tables["paths"].band(
                quantity, draws[..., column], years_ahead=years, species=species
            )
