"""The least-squares fit of one stock, with what the data cannot identify left blank."""

from dataclasses import dataclass, field

import numpy as np
from lmfit.minimizer import MinimizerResult

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.settings.prior import Prior
from shoal.stocks.least_squares import profiles
from shoal.stocks.least_squares.model import INFEASIBLE, PARAMETERS, DeterministicModel
from shoal.stocks.least_squares.optimum import best_point, natural_result, nll_of, refine
from shoal.stocks.model_choice import per_index
from shoal.stocks.series.observations import StockSeries
from shoal.wording import listed

# A parameter has no best value if the nll varies by less than FLAT over a factor of FLAT_SPAN.
FLAT, FLAT_SPAN = 0.01, 10.0
MAX_AMPLIFICATION = 1e3
_KNIFE_EDGE = "the best path balances on the edge of collapse, where a tiny change upsets it"
# What each parameter leaves unknown when the fit does not depend on it.
_DEPENDENTS = {
    "r": ("r", "fmsy", "msy", "f_over_fmsy"),
    "initial_depletion": ("initial_depletion",),
}


@dataclass(frozen=True)
class LeastSquaresFit:
    """Estimates as (estimate, lower, upper): NaN if not identified, 0 or inf for an open end.

    `unidentified` says why estimates are missing, or is empty. `profiles` holds, by parameter,
    values and the rise in nll over the optimum, which is `allowed_rise` at the interval's ends.
    `fitted` is the log of each index value relative to its level, in the observations' order,
    and NaN outside the years of reported catch, which this fit leaves out.
    """

    estimates: dict[str, tuple[float, float, float]]
    unidentified: str
    profiles: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)
    allowed_rise: float = np.nan
    fitted: Floats | None = None


def fit_least_squares(
    series: StockSeries, priors: dict[str, Prior], rng: np.random.Generator
) -> LeastSquaresFit:
    """Fit without process error. Of the priors, only fixed values count."""
    if not (reported := series.within_catch_years()).indices:
        return _no_fit("no index has a value in the catch years")
    model = DeterministicModel(reported, priors)
    if (count := len(model.observations.year)) <= model.estimated:
        return _no_fit(f"{count} index values cannot determine {model.estimated} parameters")
    best = best_point(model, rng)
    if nll_of(model, best) >= INFEASIBLE:
        return _no_fit("with the fixed values, the catches would empty the stock")
    best, curves = _profiled(model, best, rng)
    least, rise = float(nll_of(model, best)), profiles.allowed_rise(model)
    known = np.column_stack([best, curves.points[:, curves.nll <= least + rise]])
    estimates = _estimates(model, best, profiles.intervals(model, known, least + rise, rng))
    is_fragile = _is_on_a_knife_edge(model, best, estimates)
    by_parameter = {
        name: (np.exp(curves.points[row, is_held]), np.maximum(curves.nll[is_held] - least, 0))
        for row, name in enumerate(PARAMETERS)
        if (is_held := curves.parameter == row).sum() > 1
    }
    blank, reason = _not_identified(model, best, by_parameter, list(estimates))
    estimates |= {n: (np.nan, *estimates[n][1:]) for n in blank if n not in model.fixed}
    if is_fragile:
        reason, by_parameter = _KNIFE_EDGE, {}
        estimates |= {name: (np.nan,) * 3 for name in estimates if name not in model.fixed}
    estimates["nll"] = (least, np.nan, np.nan)
    return LeastSquaresFit(estimates, reason, by_parameter, rise, _fitted(series, model, best))


def lmfit_result(
    series: StockSeries, priors: dict[str, Prior], rng: np.random.Generator
) -> MinimizerResult:
    """lmfit's own result at the least-squares optimum, for `lmfit.fit_report`.

    Its parameters are in natural units. Its standard errors come from the curvature alone, so
    the profile intervals of `fit_least_squares` are the ones to quote.
    """
    reported = series.within_catch_years()
    if reported.indices:
        model = DeterministicModel(reported, priors)
        if len(model.observations.year) > model.estimated > 0:
            best = best_point(model, rng)
            if nll_of(model, best) < INFEASIBLE:
                best, _ = _profiled(model, best, rng)
                return natural_result(model, best)
    raise InputError(
        f"{series.species} has no least-squares fit: that needs a free parameter, more index "
        "values than parameters, and fixed values under which the stock survives its catches."
    )


def _profiled(
    model: DeterministicModel, best: Floats, rng: np.random.Generator
) -> tuple[Floats, profiles.Profiles]:
    """The profiles, and the optimum, which they may improve on."""
    curves = profiles.profile(model, best, rng)
    if curves.nll.min() < nll_of(model, best) - 1e-6:
        best = refine(model, curves.points[:, curves.nll.argmin()])
    return best, curves


def _fitted(series: StockSeries, model: DeterministicModel, best: Floats) -> Floats:
    observed = series.observations()
    is_used = (observed.year >= series.years_before_catch) & (observed.year < len(series.catch))
    residuals = np.full(len(is_used), np.nan)
    residuals[is_used] = model.evaluate(best[:, None]).residuals[:, 0]
    return observed.log_value - residuals


def _is_on_a_knife_edge(
    model: DeterministicModel, best: Floats, estimates: dict[str, tuple[float, float, float]]
) -> bool:
    """Whether the ridge of good fits is too thin to follow, so that no result can be trusted."""
    if model.amplification(best) > MAX_AMPLIFICATION:
        return True
    fit = model.evaluate(best[:, None])
    if profiles.touches(best[:, None], model.box()).any() or fit.variance.max() < 1e-10:
        return False
    # No real interval ends this close to its estimate.
    least = 1 + 0.01 * np.sqrt(fit.variance.min() / len(fit.residuals))
    free = [estimates[name] for name in ("r", "K") if name not in model.fixed]
    return any(low * least > middle or middle * least > high for middle, low, high in free)


def _no_fit(reason: str) -> LeastSquaresFit:
    names = ("r", "K", "msy", "bmsy", "fmsy", "b_over_bmsy", "f_over_fmsy", "nll")
    return LeastSquaresFit(dict.fromkeys(names, (np.nan,) * 3), reason)


def _estimates(
    model: DeterministicModel, best: Floats, ends: dict[str, tuple[float, float]]
) -> dict[str, tuple[float, float, float]]:
    fit = model.evaluate(best[:, None])
    values = model.quantities(best[:, None], fit)
    estimates = {name: (float(value[0]), *ends[name]) for name, value in values.items()}
    estimates |= {name: (value,) * 3 for name, value in model.fixed.items() if name in estimates}
    catch, (middle, low, high) = model.series.catch[-1], estimates["f_over_fmsy"]
    estimates["f_over_fmsy"] = (catch * middle, catch * low, catch * high if catch else 0.0)
    for index, group in zip(model.series.indices, model.variance_group, strict=True):
        sigma = float(np.sqrt(fit.variance[group, 0]))
        estimates[per_index("observation_sd", index)] = (sigma, np.nan, np.nan)
    return estimates


def _not_identified(
    model: DeterministicModel,
    best: Floats,
    curves: dict[str, tuple[Floats, Floats]],
    names: list[str],
) -> tuple[list[str], str]:
    """The quantities whose best values mean nothing, and why."""
    as_good = {name: values[rise < rise.min() + FLAT] for name, (values, rise) in curves.items()}
    flat = [name for name, values in as_good.items() if values.max() > FLAT_SPAN * values.min()]
    box = model.box()
    sides = np.where(best < np.mean(box, axis=0), "lower", "upper")
    bounded = [
        f"{name} runs to its {sides[row]} bound"
        for row, name in enumerate(PARAMETERS)
        if profiles.touches(best[:, None], box)[row, 0] and curves[name][1].max() > FLAT
    ]
    if bounded:
        return names, listed(bounded)
    if not flat:
        return [], ""
    blank = [each for name in flat for each in _DEPENDENTS.get(name, names)]
    return blank, f"the fit is the same over a wide range of {listed(flat)}"
