"""Lesser policies in the market model: quotas, and taxes set from too simple a model."""

from collections.abc import Mapping, Sequence

import numpy as np

from shoal.interactions.applied.from_fleets import MarketCase
from shoal.interactions.applied.ledger import ASSUMED, MARKET, QUOTAS, Ledger
from shoal.interactions.market import misspecification as mistakes
from shoal.interactions.market.clearing import clear_market
from shoal.interactions.market.open_access import LongRun
from shoal.interactions.market.optimum import MarketOptimum
from shoal.interactions.market.quotas import NOT_CLEARED, clear_quotas
from shoal.interactions.per_draw import SOLVED, earliest, first_cause

NO_REFERENCE = "open access has no steady state with every species, for the manager to learn from"
BEATEN = "this tax beats the steady state that was found, so that is not the optimum"
TOLERANCE = 1e-7


def report_quotas(case: MarketCase, given: Mapping[str, float], ledger: Ledger) -> None:
    """One set of quotas at today's stocks, with discarding allowed and banned."""
    quota = np.median(case.catch_at_fmsy, axis=0)
    if given:
        quota = np.array([given.get(name, np.inf) for name in case.species])
    for name in case.species:
        if name in given:
            basis = "value from the settings"
            ledger.parameter("quota", [given[name]], ASSUMED, basis, model=QUOTAS, species=name)
    table, free = ledger.tables["quotas"], clear_market(case.model, case.stock)
    for policy in ("discards_allowed", "landing_ban"):
        each_draw = np.broadcast_to(quota, case.stock.shape)
        market = clear_quotas(case.model, case.stock, each_draw, policy == "discards_allowed")
        is_solved = np.isfinite(market.surplus)
        keys = {"policy": policy, "species": case.species}
        table.number("quota", quota, **keys)
        by_species = {
            "catch": market.harvest,
            "landings": market.landings,
            "discards": market.discards,
            "price": market.price,
            "quota_price": market.quota_price,
        }
        for quantity, draws in by_species.items():
            table.band(quantity, draws, **keys)
        table.band("surplus_forgone", np.maximum(free.surplus - market.surplus, 0), policy=policy)
        if is_solved.any():
            table.chance("chance_binding", market.quota_price[is_solved] > 0, **keys)
            pays = market.quota_price > market.price * (1 + 1e-6)
            table.chance(
                "chance_discarding_pays", (pays | (market.discards > 0))[is_solved], **keys
            )
        ledger.count(MARKET, policy, first_cause({NOT_CLEARED: ~is_solved}))


def report_losses(
    case: MarketCase, untaxed: LongRun, optimum: MarketOptimum, off: Sequence[str], ledger: Ledger
) -> None:
    """The loss from ignoring each interaction that the model has, and from having no tax."""
    has_reference = (untaxed.stock > 0).all(axis=1)
    cause = earliest(optimum.cause, first_cause({NO_REFERENCE: ~has_reference}))
    rows = cause == SOLVED
    model, seen, best = case.model[rows], untaxed[rows], optimum[rows]
    beliefs = mistakes.believed_models(
        model, seen.stock, seen.market.price, seen.market.harvest, paired_gears=False
    )
    taxes = {mistakes.NO_TAX: (0 * best.shadow_price, best.cause)}
    for name, belief in beliefs.items():
        if name not in off and len(case.species) > 1:
            aim = mistakes.believed_optimum(belief, seen.stock)
            taxes[name] = aim.shadow_price, aim.cause
    # The integration's error, in money
    noise = 100 * TOLERANCE * (best.market.price * best.market.harvest).sum(axis=1) / model.rho
    table, losses = ledger.tables["losses"], {}
    for name, (tax, unsolved) in taxes.items():
        mistake = mistakes.loss_under_tax(model, best, tax, TOLERANCE)
        failure = cause.copy()
        failure[rows] = earliest(
            unsolved, mistake.cause, first_cause({BEATEN: mistake.loss < -noise})
        )
        loss, rate = np.full(len(cause), np.nan), np.full(case.stock.shape, np.nan)
        loss[rows], rate[rows] = np.maximum(mistake.loss, 0), tax
        losses[name] = np.where(failure == SOLVED, loss, np.nan)
        table.band("loss", losses[name], ignored=name)
        with np.errstate(invalid="ignore", divide="ignore"):
            table.band("share_of_no_tax", losses[name] / losses[mistakes.NO_TAX], ignored=name)
        table.band("tax", rate, ignored=name, species=case.species)
        ledger.count(MARKET, name if name == mistakes.NO_TAX else f"{name}_ignored", failure)
