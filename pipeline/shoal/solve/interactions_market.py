"""Answers of the kinds with competition, bycatch and demand (Blanz 2018)."""

from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.interactions.market import misspecification as mistakes
from shoal.interactions.market import quotas
from shoal.interactions.market.clearing import FREE_EFFORT, clear_market, market_cause
from shoal.interactions.market.given_up import optima_without_one
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.open_access import is_stable, long_run
from shoal.interactions.market.optimum import MarketOptimum, optimum_candidates, social_optimum
from shoal.interactions.market.path import NO_PATH, optimal_path
from shoal.solve.interactions_market_inputs import (
    MarketInputs,
    MarketOpenAccessInputs,
    MisspecificationInputs,
    OptimumInputs,
    PathInputs,
    QuotaInputs,
)

TAX_TOLERANCE, QUOTA_TOLERANCE = 1e-10, 1e-7


def solve_market(inputs: MarketInputs) -> dict[str, Any]:
    """The equilibrium at given stocks."""
    model, stock = inputs.fishery(), np.array([inputs.stock])
    tax = _tax(inputs.tax, stock)
    market = clear_market(model, stock, tax)
    return inputs.market_keys(market) | _cause(market_cause(model, stock, tax, market)[0])


def solve_open_access(inputs: MarketOpenAccessInputs) -> dict[str, Any]:
    """The steady state that free entry leads to."""
    model = inputs.fishery()
    start = _viable(model, inputs.initial_stock)
    state = long_run(model, start, _tax(inputs.tax, start))
    answer = {"stock": state.stock[0], "collapsed": (state.stock[0] == 0).tolist()}
    return answer | inputs.market_keys(state.market) | _cause(state.cause[0])


def solve_optimum(inputs: OptimumInputs) -> dict[str, Any]:
    """The optimal steady state, and whether its shadow price holds it as a constant tax."""
    model = inputs.fishery()
    start = None if inputs.initial_stock is None else _viable(model, inputs.initial_stock)
    optimum = social_optimum(model, start)
    answer = {"stock": optimum.stock[0], "shadow_price": optimum.shadow_price[0]}
    answer |= inputs.market_keys(optimum.market) | _cause(optimum.cause[0])
    if not optimum.cause[0]:
        answer["stable_under_tax"] = is_stable(model, optimum.stock, optimum.shadow_price)[0]
    if optimum.cause[0] or (start is not None and optimum.candidates[0] > 1):
        found = optimum_candidates(model)
        states = [*zip(found.stock, found.shadow_price, strict=True)] or optima_without_one(model)
        answer["candidates"] = [{"stock": stock, "shadow_price": tax} for stock, tax in states]
    return answer


def solve_optimal_path(inputs: PathInputs) -> dict[str, Any]:
    """The best path, with the tax that brings it about at each time."""
    model = inputs.fishery()
    start = _viable(model, inputs.initial_stock)
    optimum = social_optimum(model, start)
    if optimum.cause[0]:
        return _cause(optimum.cause[0])
    path = optimal_path(model, start[0], optimum.stock[0], optimum.shadow_price[0])
    if path is None:
        return _cause(NO_PATH)
    stock, shadow_price, market = path.at(np.array([0.0, *inputs.times]))
    return {
        "welfare": path.welfare,
        "initial_shadow_price": shadow_price[0],
        "initial_harvest": market.harvest[0],
        "stock": stock[1:],
        "shadow_price": shadow_price[1:],
        "harvest": market.harvest[1:],
    }


def solve_quotas(inputs: QuotaInputs) -> dict[str, Any]:
    """The equilibrium under tradable quotas."""
    quota = np.array([[limit or np.inf for limit in inputs.quota]])
    stock = np.array([inputs.stock])
    market = quotas.clear_quotas(inputs.fishery(), stock, quota, inputs.discards_allowed)
    answer = inputs.market_keys(market) | {
        "landings": market.landings[0],
        "discards": market.discards[0],
        "quota_price": market.quota_price[0],
    }
    return answer | _cause(quotas.NOT_CLEARED if np.isnan(market.surplus[0]) else "")


def solve_misspecification(inputs: MisspecificationInputs) -> dict[str, Any]:
    """What it costs to ignore each interaction, beside the cost of not managing at all."""
    model = inputs.fishery()
    start = _viable(model, inputs.initial_stock)
    reference, optimum = long_run(model, start), social_optimum(model, start)
    answer = {
        "reference_stock": reference.stock[0],
        "optimum_stock": optimum.stock[0],
        "optimum_tax": optimum.shadow_price[0],
        "optimum_welfare": optimum.market.surplus[0] / inputs.rho,
    }
    if optimum.cause[0]:
        return answer | _cause(optimum.cause[0])
    answer[mistakes.NO_TAX] = _under_tax(model, optimum, np.zeros(start.shape))
    if not (reference.stock > 0).all():
        why = reference.cause[0] or "a stock collapses"
        return answer | _cause(f"the manager has no untaxed steady state to learn from: {why}")
    seen = reference.stock, reference.market.price, reference.market.harvest
    believed = mistakes.believed_models(model, *seen, paired_gears=len(inputs.phi) == len(inputs.r))
    for name, belief in believed.items():
        aim = mistakes.believed_optimum(belief, reference.stock)
        if aim.cause[0]:
            answer[name] = _cause(aim.cause[0])
        elif inputs.instrument == "tax":
            answer[name] = _under_tax(model, optimum, aim.shadow_price)
        else:
            answer[name] = _under_quota(model, optimum, aim.market.harvest, inputs.discards_allowed)
    return answer


def _under_tax(model: MarketModel, optimum: MarketOptimum, tax: Floats) -> dict[str, Any]:
    mistake = mistakes.loss_under_tax(model, optimum, tax, TAX_TOLERANCE)
    state = long_run(model, optimum.stock, tax)
    answer = {"tax": tax[0], "stock": state.stock[0], "loss": mistake.loss[0]}
    cause = mistake.cause[0] or state.cause[0]
    return answer | ({"cause": cause} if cause else {})


def _under_quota(
    model: MarketModel, optimum: MarketOptimum, quota: Floats, discards: bool
) -> dict[str, Any]:
    mistake = mistakes.loss_under_quota(model, optimum, quota, discards, QUOTA_TOLERANCE)
    answer = {"quota": quota[0], "stock": mistake.stock[0], "loss": mistake.loss[0]}
    return answer | _cause(mistake.cause[0])


def _tax(given: list[float] | None, stock: Floats) -> Floats:
    return np.zeros(stock.shape) if given is None else np.array([given])


def _viable(model: MarketModel, given: list[float]) -> Floats:
    start = np.array([given])
    if (start <= model.collapse_stock).any():
        raise InputError(
            "outside the model's domain: initial_stock must exceed x_min by a millionth of kappa."
        )
    return start


def _cause(cause: str) -> dict[str, Any]:
    if cause == FREE_EFFORT:
        raise InputError(f"outside the model's domain: {cause}. Raise the tax.")
    return {"cause": cause} if cause else {}
