"""The advised effort under the stocks' other plausible priors and models."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.policy.case import Case
from shoal.policy.decision import Decision
from shoal.policy.forecast.limits import Limits
from shoal.policy.verdict.verdict import Variant
from shoal.policy.verdict.weighing import plain_label, variant
from shoal.stocks.posterior import StockDraws
from shoal.stocks.result import StockFit

DRAWS = 500
_GRID = np.r_[0.0, np.geomspace(1 / 8, 8, 13)]
_WITHOUT = {
    "without:hopeful": "each stock's most hopeful index left out",
    "without:gloomy": "each stock's least hopeful index left out",
}


def effort_variants(
    case: Case, fits: Mapping[str, StockFit], limits: Limits, safe: float, now: float
) -> list[Variant]:
    """Each alternative is made in all the stocks that have it at once.

    The safe effort `safe`, a multiple of today's, is moved as far as the alternative moves the
    best effort, or the effort that fishes the binding stock at Fmsy.
    """
    base = Case(case.fleet.take(slice(DRAWS)), case.settings)
    changes: dict[tuple[str, str], dict[int, Floats]] = defaultdict(dict)
    for at, species in enumerate(case.species):
        if species in fits:
            for key, columns in _alternatives(fits[species], base):
                changes[key][at] = columns
    if not changes:
        return []
    base_room, variants = _room(base, limits), []
    base_effort = _safe_effort(base, limits.caps, safe)
    for (name, label), by_stock in changes.items():
        other = _changed(base, by_stock)
        shift = ratio(_room(other, limits), base_room, 1.0)
        effort = _safe_effort(other, limits.caps * shift, safe)
        value = effort * safe / base_effort if safe > 0 and base_effort > 0 else effort
        variants.append(variant(name, label, value, safe, now))
    return variants


def _alternatives(fit: StockFit, base: Case) -> Iterator[tuple[tuple[str, str], Floats]]:
    """Indices differ between stocks, so only the two that matter most are left out."""
    stocks, without = base.fleet.stocks, []
    for each in fit.alternatives(len(stocks.r)):
        columns = _columns(each.draws, stocks.reference_years[fit.species])
        if each.kind == "index":
            without.append(columns)
        else:
            yield (each.name, plain_label(each.name, each.label)), columns
    if without:
        without.sort(key=lambda c: np.median(c[0] / c[2] * c[3]))  # the catch at Fmsy
        yield from zip(_WITHOUT.items(), (without[0], without[-1]), strict=True)


def _columns(draws: StockDraws, years: list[int]) -> Floats:
    reference = draws.biomass[:, np.array(years) - draws.first_year].mean(axis=1)
    return np.array([draws.r, draws.K, draws.shape, reference])


def _changed(base: Case, columns: Mapping[int, Floats]) -> Case:
    stocks = base.fleet.stocks
    arrays = np.array([stocks.r, stocks.K, stocks.shape, stocks.reference_biomass])
    for at, values in columns.items():
        arrays[..., at] = values
    r, k, shape, reference = arrays
    other = replace(stocks, r=r, K=k, shape=shape, reference_biomass=reference)
    return Case(replace(base.fleet, stocks=other), base.settings)


def _room(case: Case, limits: Limits) -> Floats:
    """The effort (species,) that exerts Fmsy, in the less favourable draws that set the caps."""
    efforts = np.sort(ratio(case.fishery.fmsy, case.fishery.q, 0.0), axis=0)
    tail = (np.arange(len(efforts))[:, None] + 0.5) / len(efforts) < np.maximum(
        2 * limits.allowed_risk, 0.1
    )
    return np.exp(np.log(np.where(efforts > 0, efforts, 1.0)).mean(axis=0, where=tail))


def _safe_effort(case: Case, caps: Floats, near: float) -> float:
    today, fishery = case.fleet.effort, case.fishery
    payoff = fishery.profit if case.has_costs else lambda e: fishery.catch(e).sum(axis=1)
    grid = _GRID * (near or 1.0) * today
    return Decision(payoff, grid).rough_best(float(caps.min()) * today) / today
