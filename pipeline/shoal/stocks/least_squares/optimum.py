"""The best fit: a global search from several starts, each finished by lmfit."""

import lmfit
import numpy as np

from shoal.arrays import Floats
from shoal.stocks.least_squares.evolution import evolve
from shoal.stocks.least_squares.model import INFEASIBLE, PARAMETERS, Box, DeterministicModel

STARTS, MEMBERS, CANDIDATES = 8, 24, 256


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
    return polished(model, points[:, nll.argmin()])


def nll_of(model: DeterministicModel, points: Floats) -> Floats:
    """The nll of points (4, ...)."""
    return model.evaluate(points.reshape(len(points), -1)).nll.reshape(points.shape[1:])


def polished(model: DeterministicModel, start: Floats) -> Floats:
    """The nearest minimum to full precision, or `start` if lmfit finds nothing better."""
    parameters = _parameters(start, model.box())
    if not any(each.vary for each in parameters.values()) or nll_of(model, start) >= INFEASIBLE:
        return start

    def residuals(trial: lmfit.Parameters) -> Floats:
        """Scaled so that their sum of squares rises with the nll, whatever the indices' sigmas."""
        fit = model.evaluate(_point(trial)[:, None])
        if fit.nll[0] >= INFEASIBLE:
            return np.full(len(fit.residuals), 1e3)
        sigma = np.sqrt(fit.variance[model.group_of_value, 0])
        return fit.residuals[:, 0] / sigma * np.exp(np.log(sigma).mean())

    # lmfit takes the root of a covariance that we do not use, and which a flat fit makes negative.
    with np.errstate(invalid="ignore", divide="ignore"):
        result = lmfit.minimize(residuals, parameters, method="least_squares", **_PRECISE)
    end = _point(result.params)
    return end if nll_of(model, end) < nll_of(model, start) else start


_PRECISE = {"xtol": 1e-13, "ftol": 1e-14, "gtol": 1e-14, "max_nfev": 150}


def _parameters(point: Floats, box: Box) -> lmfit.Parameters:
    parameters = lmfit.Parameters()
    for name, value, low, high in zip(PARAMETERS, point, *box, strict=True):
        bounds = {"min": low, "max": high} if low < high else {"vary": False}
        parameters.add(name, value, **bounds)
    return parameters


def _point(parameters: lmfit.Parameters) -> Floats:
    return np.array([parameters[name].value for name in PARAMETERS])
