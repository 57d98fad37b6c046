"""Inputs and answers of the two-sector kinds (Quérou and Tomini 2014)."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from shoal.errors import InputError
from shoal.interactions.sectors.model import Sectors, SteadyState
from shoal.interactions.sectors.open_access import fixed_share, open_access
from shoal.interactions.sectors.optimum import optimum_candidates, social_optimum
from shoal.interactions.sectors.taxes import second_best
from shoal.settings.base import Number, StrictModel

Pair = tuple[Number, Number]
NO_FIXED_SHARE_STATE = "at this share there is no steady state with effort and both stocks positive"


class SectorInputs(StrictModel):
    """The fields of `Sectors`, for one draw. Pairs are ordered x, y."""

    alpha: Pair
    a: Pair
    gamma: Pair = (0.0, 0.0)
    theta: Pair
    price: Pair
    cost: Pair
    delta: Number

    def sectors(self) -> Sectors:
        """The model, which must lie in its domain."""
        model = Sectors.single(**self.model_dump(include=set(SectorInputs.model_fields)))
        if broken := model.outside_domain()[0]:
            raise InputError(f"outside the model's domain: {broken}.")
        return model


class FixedShareInputs(SectorInputs):
    """`share` of all effort fishes x."""

    share: Annotated[Number, Field(ge=0, le=1)]


class SectorOpenAccessInputs(SectorInputs):
    """Taxes are per unit of catch and per unit of effort."""

    landing_tax: Pair = (0.0, 0.0)
    effort_tax: Pair = (0.0, 0.0)


def solve_fixed_share(inputs: FixedShareInputs) -> dict[str, Any]:
    """Open access when boats cannot change sector."""
    state = fixed_share(inputs.sectors(), np.array([inputs.share]))
    largest = state.max_real_eigenvalue[0]
    answer = {"stock": state.stock[0], "total_effort": state.total_effort[0]}
    if np.isnan(largest):
        return answer | {"max_real_eigenvalue": None, "stable": None, "cause": NO_FIXED_SHARE_STATE}
    return answer | {"max_real_eigenvalue": largest, "stable": bool(largest < 0)}


def solve_open_access(inputs: SectorOpenAccessInputs) -> dict[str, Any]:
    """Open access when boats choose their sector."""
    model, effort_tax = inputs.sectors(), np.array(inputs.effort_tax)
    if (model.cost + effort_tax <= 0).any():
        raise InputError("outside the model's domain: cost + effort_tax must be positive.")
    return _state(open_access(model, np.array(inputs.landing_tax), effort_tax))


def solve_optimum(inputs: SectorInputs) -> dict[str, Any]:
    """The optimal steady state, or the candidates where the starting stocks decide."""
    model = inputs.sectors()
    optimum = social_optimum(model)
    answer = _state(optimum) | {
        "shadow_price": optimum.shadow_price[0],
        "concave": bool(model.is_concave[0]),
    }
    if not optimum.cause[0]:
        return answer
    found = optimum_candidates(model)
    states = SteadyState(found.stock, found.effort, model.rent(found.stock, found.effort))
    candidates = [
        _state(states[n : n + 1]) | {"shadow_price": found.shadow_price[n]}
        for n in range(len(found))
    ]
    return answer | {"cause": optimum.cause[0], "candidates": candidates}


def solve_second_best(inputs: SectorInputs) -> dict[str, Any]:
    """The five taxes, with x as the taxed species."""
    model = inputs.sectors()
    result = second_best(model)
    answer = {
        "open_access_stock": result.open_access.stock[0],
        "open_access_effort": result.open_access.effort[0],
        "optimum_stock": result.optimum.stock[0],
        "optimum_effort": result.optimum.effort[0],
        "optimum_rent": result.optimum.rent[0],
        "concave": bool(model.is_concave[0]),
    }
    for name, outcome in result.taxes.items():
        answer[name] = {
            "tax": outcome.tax[0],
            "stock": outcome.stock[0],
            "effort": outcome.effort[0],
            "rent": outcome.rent[0],
            "efficiency": outcome.efficiency[0],
            "interior": bool(outcome.is_interior[0]),
        } | ({"cause": outcome.cause[0]} if outcome.cause[0] else {})
    return answer | ({"cause": result.cause[0]} if result.cause[0] else {})


def _state(state: SteadyState) -> dict[str, Any]:
    return {
        "stock": state.stock[0],
        "effort": state.effort[0],
        "rent": state.rent[0],
        "regime": [regime or None for regime in state.regime[0].tolist()],
    }
