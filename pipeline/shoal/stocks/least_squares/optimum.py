"""The best fit: a global search from several starts, the best of which lmfit refines."""

from collections.abc import Callable

import lmfit
import numpy as np
from lmfit.minimizer import MinimizerResult

from shoal.arrays import Floats
from shoal.stocks.least_squares.evolution import evolve
from shoal.stocks.least_squares.model import INFEASIBLE, PARAMETERS, Box, DeterministicModel

STARTS, MEMBERS, CANDIDATES = 8, 24, 256
_PRECISE = {"xtol": 1e-13, "ftol": 1e-14, "gtol": 1e-14, "max_nfev": 150}
_INFEASIBLE_RESIDUAL = 1e3


def best_point(model: DeterministicModel, rng: np.random.Generator) -> Floats:
    """The logarithms of the parameters at the least nll found, shape (4,)."""
    low, high = (bound[:, None] for bound in model.box())
    cloud = rng.uniform(low[..., None], high[..., None], (len(low), STARTS, CANDIDATES))
    # Half the starts keep to stocks that fishing affects, which fill little of the box.
    cloud[1, ::2] = low[1] + (cloud[1, ::2] - low[1]) / 2
    best = nll_of(model, cloud).argsort(axis=1)[None, :, :MEMBERS]
    population = np.take_along_axis(cloud, best, axis=2)
    points, nll = evolve(
        lambda trials, _: nll_of(model, trials), population, (low, high), 1e-5, rng
    )
    return refine(model, points[:, nll.argmin()])


def nll_of(model: DeterministicModel, points: Floats) -> Floats:
    """The nll of points (4, ...)."""
    return model.evaluate(points.reshape(len(points), -1)).nll.reshape(points.shape[1:])


def refine(model: DeterministicModel, start: Floats) -> Floats:
    """The nearest minimum to full precision, or `start` if lmfit finds nothing better."""
    parameters = _parameters(start, model.box())
    if not any(each.vary for each in parameters.values()) or nll_of(model, start) >= INFEASIBLE:
        return start

    def residuals(trial: lmfit.Parameters) -> Floats:
        """Scaled so that their sum of squares rises with the nll, whatever the indices' sigmas."""
        fit = model.evaluate(_point(trial)[:, None])
        if fit.nll[0] >= INFEASIBLE:
            return np.full(len(fit.residuals), _INFEASIBLE_RESIDUAL)
        sigma = np.sqrt(fit.variance[model.group_of_value, 0])
        return fit.residuals[:, 0] / sigma * np.exp(np.log(sigma).mean())

    end = _point(_minimize(residuals, parameters).params)
    return end if nll_of(model, end) < nll_of(model, start) else start


def natural_result(model: DeterministicModel, best: Floats) -> MinimizerResult:
    """lmfit's fit from the optimum, with r, K and each q in their own units.

    The catchabilities are `q`, or `q_1`, `q_2`, ... in the order of the indices. The residuals
    are those of the log indices, weighted by the ratios of the indices' sigmas at the optimum.
    """
    fit, count = model.evaluate(best[:, None]), len(model.q_names)
    sigma = np.sqrt(fit.variance[model.group_of_value, 0])
    weight = np.exp(np.log(sigma).mean()) / sigma
    parameters = _parameters(np.exp(best), Box(*np.exp(model.box())))
    q_names = ["q"] if count == 1 else [f"q_{number + 1}" for number in range(count)]
    for name, own_name, log_q in zip(q_names, model.q_names, fit.log_q[:, 0], strict=True):
        parameters.add(name, np.exp(log_q), vary=own_name not in model.fixed, min=0)
    parameters.add("fmsy", expr="r / shape")
    # Fox's curve is the limit of the general form, which is 0/0 there.
    parameters.add("bmsy", expr="K * (exp(-1) if shape == 1 else shape ** (1 / (1 - shape)))")
    parameters.add("msy", expr="fmsy * bmsy")

    def residuals(trial: lmfit.Parameters) -> Floats:
        at = model.evaluate(np.log(_point(trial))[:, None])
        if at.nll[0] >= INFEASIBLE:
            return np.full(len(weight), _INFEASIBLE_RESIDUAL)
        shift = at.log_q[:, 0] - np.log([trial[name].value for name in q_names])
        return weight * (at.residuals[:, 0] + shift[model.observations.series])

    # Steps must be relative, since K and q can lie twenty orders of magnitude apart.
    scale = np.array([each.value for each in parameters.values() if each.vary])
    return _minimize(residuals, parameters, x_scale=scale, diff_step=1e-7)


def _minimize(
    residuals: Callable[[lmfit.Parameters], Floats], parameters: lmfit.Parameters, **options: object
) -> MinimizerResult:
    # lmfit takes the root of a covariance, which a flat fit makes negative.
    with np.errstate(invalid="ignore", divide="ignore"):
        return lmfit.minimize(residuals, parameters, "least_squares", **_PRECISE, **options)


def _parameters(point: Floats, box: Box) -> lmfit.Parameters:
    parameters = lmfit.Parameters()
    for name, value, low, high in zip(PARAMETERS, point, *box, strict=True):
        bounds = {"min": low, "max": high} if low < high else {"vary": False}
        parameters.add(name, value, **bounds)
    return parameters


def _point(parameters: lmfit.Parameters) -> Floats:
    return np.array([parameters[name].value for name in PARAMETERS])
