"""The kinds of problem that follow Tarizzo et al. (2018)."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from shoal.errors import InputError
from shoal.policy import optima
from shoal.policy.radar import AXES, best_levels, radar
from shoal.policy.risk import Risk, risk_averse_mmey
from shoal.policy.thresholds import aversion_thresholds, first_order_thresholds
from shoal.solve.inputs import Amount, FisheryInputs, Kind, NonNegative
from shoal.solve.state import STATUS, describe

MAX_LEVELS = 10_000
Covariance = Annotated[Amount, BeforeValidator(lambda value: 0.0 if value is None else value)]


class RiskInputs(FisheryInputs):
    """A covariance that is absent or null is zero."""

    cost_var: NonNegative | None = None
    price_cov: list[list[Covariance]] | None = None
    price_cost_cov: list[Covariance] | None = None

    @model_validator(mode="after")
    def _covariances_fit(self) -> Self:
        for name in ("price_cov", "price_cost_cov"):
            if (values := getattr(self, name)) is not None:
                self.check_length(name, values)
        for row in self.price_cov or ():
            self.check_length("a row of price_cov", row)
        return self

    def risk(self) -> Risk:
        try:
            return Risk.of(self.cost_var or 0.0, self.price_cov, self.price_cost_cov)
        except ValueError as error:
            raise InputError(
                f"inputs.price_cov, price_cost_cov and cost_var: {error}. Check that no variance "
                "is negative, and that no covariance exceeds the product of its two standard "
                "deviations."
            ) from None


class AversionInputs(RiskInputs):
    lam: NonNegative


class RadarInputs(RiskInputs):
    lambdas: Annotated[list[NonNegative], Field(min_length=1, max_length=MAX_LEVELS)]


def averse_optimum(inputs: AversionInputs) -> dict[str, Any]:
    fishery, risk = inputs.fishery(), inputs.risk()
    effort = risk_averse_mmey(fishery, risk, inputs.lam)[:, 0]
    return {
        **describe(fishery, effort, "effort", "profit"),
        "utility": risk.utility(fishery, effort, inputs.lam)[0],
        "profit_sd": np.sqrt(risk.variance(fishery, effort)[0]),
        **describe(fishery, effort, "total_catch", *STATUS, "simpson"),
    }


def risk_thresholds(inputs: RiskInputs) -> dict[str, Any]:
    fishery, risk = inputs.fishery(), inputs.risk()
    if risk.has_price_risk:
        raise InputError(
            "inputs.price_cov: with price risk, effort need not fall as risk aversion rises, so "
            "there are no thresholds. Remove it, or use the kind radar for the path of effort."
        )
    if risk.cost_var == 0:
        raise InputError(
            "inputs.cost_var: if cost does not vary, no risk aversion changes effort, so there are "
            "no thresholds. Give a variance greater than 0."
        )
    targets = {"sus": fishery.e_msy, "eff": optima.species_mey(fishery)}
    results: dict[str, Any] = {"e_msy": targets["sus"][0], "e_mey": targets["eff"][0]}
    for name, efforts in targets.items():
        (levels,) = aversion_thresholds(fishery, risk.cost_var, efforts)
        (by_formula,) = first_order_thresholds(fishery, risk.cost_var, efforts)
        results[f"lambda_{name}"] = levels
        results[f"lambda_{name}_formula"] = by_formula
        results[f"lambda_{name}_all"] = levels.max()
    return results


def radar_chart(inputs: RadarInputs) -> dict[str, Any]:
    fishery, risk, levels = inputs.fishery(), inputs.risk(), np.array(inputs.lambdas)
    efforts = risk_averse_mmey(fishery, risk, levels)
    chart = radar(fishery, risk, efforts)
    if np.isnan(chart.area).any():
        cause = (
            "profit has no variance. Give cost_var or price_cov"
            if efforts.all()
            else "fishing does not pay, so profit has no variance. Check cost and price"
        )
        raise InputError(f"inputs: the radar chart's security score is undefined because {cause}.")
    best_area, best_balance = best_levels(chart, levels)
    return {
        "effort": efforts[0],
        "profit": fishery.profit(efforts.T)[:, 0],
        "profit_sd": np.sqrt(risk.variance(fishery, efforts.T)[:, 0]),
        **{name: values[0] for name, values in chart._asdict().items()},
        "best_area_lambda": best_area[0],
        "best_balance_lambda": best_balance[0],
        "axes": AXES,
        "largest_lambda": levels.max(),
    }


KINDS = {
    "risk_averse_mmey": Kind(AversionInputs, averse_optimum),
    "risk_thresholds": Kind(RiskInputs, risk_thresholds),
    "radar": Kind(RadarInputs, radar_chart, ("axes", "largest_lambda")),
}
