"""Likelihood profiles of the parameters, and profile intervals of every reported quantity."""

from typing import NamedTuple

import numpy as np
from scipy import special

from shoal.arrays import Bools, Floats, Ints
from shoal.stocks.least_squares.evolution import evolve
from shoal.stocks.least_squares.model import PARAMETERS, Box, DeterministicModel
from shoal.stocks.least_squares.optimum import nll_of

MEMBERS = 16
OFFSETS = np.geomspace(0.04, 8.0, 13)  # of a profile's log values from the optimum
AT_BOUND = 1e-3
# An end that moves by this much (in logs) when the box is widened is the box's, not the data's.
MOVED = 0.1


class Profiles(NamedTuple):
    """Best points (4, point) with one parameter (point,) held at each of a row of values."""

    parameter: Ints
    points: Floats
    nll: Floats


def allowed_rise(model: DeterministicModel) -> float:
    """The rise in nll at the ends of a 95% interval, by the F test that lmfit also uses."""
    count = len(model.observations.year)
    spare = count - model.estimated
    return count / 2 * np.log1p(special.fdtri(1, spare, 0.95) / spare)


def profile(model: DeterministicModel, best: Floats, rng: np.random.Generator) -> Profiles:
    """Each free parameter's profile across the whole box, finest near the optimum."""
    box = model.box()
    held = [
        (row, value)
        for row in np.flatnonzero(box.low < box.high)
        for value in np.unique(
            np.clip(best[row] + np.r_[-OFFSETS, 0, OFFSETS], box.low[row], box.high[row])
        )
    ]
    if not held:
        return Profiles(np.zeros(1, dtype=int), best[:, None], nll_of(model, best[:, None]))
    rows, values = (np.array(column) for column in zip(*held, strict=True))
    low, high = (np.tile(bound[:, None], len(rows)) for bound in box)
    low[rows, range(len(rows))] = high[rows, range(len(rows))] = values
    spread = (np.abs(values - best[rows]) + 0.05)[:, None]
    population = best[:, None, None] + spread * rng.normal(size=(len(best), len(rows), MEMBERS))
    anywhere = rng.uniform(low[..., None], high[..., None], population.shape)
    population[..., ::4] = anywhere[..., ::4]
    points, nll = evolve(lambda p, _: nll_of(model, p), population, (low, high), 1e-3, rng, 150)
    return Profiles(rows, points, nll)


def intervals(
    model: DeterministicModel, known: Floats, limit: float, rng: np.random.Generator
) -> dict[str, tuple[float, float]]:
    """Each quantity's extremes where nll <= limit, from points `known` (4, point) to meet that.

    An end that only the search's bounds hold is open: zero or infinity.
    """
    names = list(model.quantities(known, model.evaluate(known)))
    which, signs = np.repeat(range(len(names)), 2), np.tile([1.0, -1.0], len(names))
    box, wide = model.box(), model.box(is_wide=True)
    points, ends = _extremes(model, known, which, signs, limit, box, rng)
    if (is_held := touches(points, box).any(axis=0)).any():
        known = np.hstack([known, points])
        further, new_ends = _extremes(
            model, known, which[is_held], signs[is_held], limit, wide, rng
        )
        is_open = (ends[is_held] - new_ends > MOVED) & touches(further, wide).any(axis=0)
        ends[is_held] = np.where(is_open, -np.inf, new_ends)
    values = np.exp(signs * ends).reshape(-1, 2)
    found = {
        name: (float(low), float(high)) for name, (low, high) in zip(names, values, strict=True)
    }
    # The wide box keeps r under 2, beyond which a stock oscillates, so that end is tested here.
    if "r" not in model.fixed and np.log(found["r"][1]) > box.high[0] - AT_BOUND:
        found |= {name: (found[name][0], np.inf) for name in ("r", "fmsy")}
    return found


def touches(points: Floats, box: Box) -> Bools:
    """Which free parameters of points (4, point) lie on a bound."""
    low, high = (bound[:, None] for bound in box)
    return (low < high) & ((points < low + AT_BOUND) | (points > high - AT_BOUND))


def _extremes(
    model: DeterministicModel,
    known: Floats,
    which: Ints,
    signs: Floats,
    limit: float,
    box: Box,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """For each problem, the least of sign times the log of quantity number `which`."""

    def cost(points: Floats, problems: Ints) -> Floats:
        flat = points.reshape(len(PARAMETERS), -1)
        fit = model.evaluate(flat)
        values = np.reshape(list(model.quantities(flat, fit).values()), (-1, *points.shape[1:]))
        signed = signs[problems, None] * np.log(values[which[problems], range(len(problems))])
        excess = fit.nll.reshape(signed.shape) - limit
        return np.where(excess > 0, 1e3 + excess, signed)

    problems = np.arange(len(which))
    ranking = cost(np.repeat(known[:, None], len(which), axis=1), problems).argsort(axis=1)
    population = known[:, ranking[:, np.arange(MEMBERS) // 4 % known.shape[1]]]
    population[..., 1:] += 0.03 * rng.standard_normal(population[..., 1:].shape)
    return evolve(cost, population, (box.low[:, None], box.high[:, None]), 1e-4, rng, 200)
