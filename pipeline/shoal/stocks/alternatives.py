"""The posterior under other plausible priors and models.

A moved prior needs no refit: the draws are reweighted (importance sampling). Weights
exp(x / sd), for a parameter's logarithm x, move a lognormal prior by exactly its standard
deviation, and others by about that. The learned prior on biomass has no useful standard deviation,
so its centre is halved and doubled, together with that of the prior on fishing pressure.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.seeds import generator
from shoal.settings.prior import Prior
from shoal.stocks.job import StockJob
from shoal.stocks.posterior import Posterior, StockDraws
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.priors.stated import exploitation_prior
from shoal.stocks.refit import GROWTH, WITHOUT, Refit

MIN_EFFECTIVE_SIZE = 100
FISHING_PRESSURE, LEARNED = "mean_f_over_fmsy", "biomass"
LEARNED_SHIFT = np.log(2.0)
_WIDE_LOG_SD = 2.0  # a flat prior that is wider is only a pair of bounds
_MOVED = {
    "r": "productivity",
    "fmsy": "productivity",
    "K": "K",
    "msy": "msy",
    "initial_depletion": "initial_depletion",
    "shape": "shape",
    "bmsy_over_k": "shape",
    "process_variance": "process_variance",
    "b_over_bmsy": "b_over_bmsy",
    "f_over_fmsy": "f_over_fmsy",
    FISHING_PRESSURE: "fishing_pressure",
}
_LABELS = {
    "msy": "MSY",
    "fmsy": "Fmsy",
    "b_over_bmsy": "B/Bmsy",
    "f_over_fmsy": "F/Fmsy",
    "bmsy_over_k": "Bmsy/K",
    FISHING_PRESSURE: "fishing pressure",
}

Kind = Literal["prior", "index", "growth"]
PriorsAndDraws = dict[str, tuple[Prior, Floats]]


class Tilt(NamedTuple):
    """A change of one prior: `log_ratio` (draw,) is the log of the new density over the old."""

    name: str
    parameter: str
    direction: int
    label: str
    log_ratio: Floats

    def weights(self, share: float = 1.0) -> Floats:
        """Of the draws (draw,), for a share of the change. They sum to one."""
        ratios = np.exp(share * (self.log_ratio - self.log_ratio.max()))
        return ratios / ratios.sum()

    def effective_size(self, of_fit: float) -> float:
        """The fit's effective size, times Kish's (1965) share for these weights."""
        weights = self.weights()
        return float(of_fit / (len(weights) * weights @ weights))


@dataclass(frozen=True)
class Alternative:
    """A stock's posterior under another prior, without one index, or under one growth model.

    Attributes:
        name: Such as "fishing_pressure+", "productivity-", "without:survey" or "growth:fox".
        kind: "prior", "index" or "growth".
        label: Words to follow "with", such as "a higher prior on fishing pressure".
        draws: Equally weighted draws, in random order.
        weights: For a prior, the weights (draw,) of the fit's own draws. They sum to one.
        effective_size: How many independent draws stand behind it.
    """

    name: str
    kind: Kind
    label: str
    draws: StockDraws
    weights: Floats | None
    effective_size: float


def label(name: str) -> str:
    """A quantity's name in a sentence."""
    if name.startswith("depletion["):
        return f"depletion in {name.removeprefix('depletion[').removesuffix(']')}"
    quantity, bracket, index = name.partition("[")
    return _LABELS.get(name, quantity.replace("_", " ") + bracket + index)


def priors_and_draws(job: StockJob, posterior: Posterior) -> PriorsAndDraws:
    """Each quantity that has a prior distribution, with that and its log draws (draw,)."""
    priors = stock_priors(job.series, job.stock, job.stock.growth[0])
    if len(job.stock.growth) > 1:  # the pooled shape has no single prior
        priors = {name: p for name, p in priors.items() if _MOVED.get(name) != "shape"}
    pairs = {
        name: (prior, posterior.value_of(name, job.series))
        for name, prior in priors.items()
        if not prior.fixed
    }
    for year, prior in sorted(job.stock.priors.depletion.items()):
        biomass = posterior.all_biomass[..., year - posterior.first_year]
        pairs[f"depletion[{year}]"] = (prior, biomass / posterior.parameters["K"])
    # F/Fmsy is zero in a year without catch, and then its prior plays no part.
    return {name: (p, np.log(draws.ravel())) for name, (p, draws) in pairs.items() if draws.any()}


def is_only_bounds(prior: Prior) -> bool:
    """Whether a prior is flat over so wide a range that it has no centre to move."""
    distribution = log_prior(prior)
    return distribution.is_flat and distribution.moments[1] > _WIDE_LOG_SD


def prior_tilts(pairs: PriorsAndDraws) -> list[Tilt]:
    """Each prior that bears on size, productivity or status, moved down and up."""
    tilts = []
    for parameter, (prior, logs) in pairs.items():
        is_moved = parameter in _MOVED or parameter.startswith("depletion[")
        if is_moved and not is_only_bounds(prior):
            moved = _both_ways(parameter, _in_prior_sds(prior, logs))
            is_learned = parameter == FISHING_PRESSURE and LEARNED in pairs
            tilts += [_with_learned_prior(tilt, pairs) for tilt in moved] if is_learned else moved
    if LEARNED in pairs:
        tilts.append(_without_learned_prior(pairs))
    return tilts + _catchability_tilts([pairs[name] for name in pairs if name.startswith("q[")])


def pressure_shift(pairs: PriorsAndDraws) -> float:
    """How far the prior on fishing pressure is moved each way, on the log scale."""
    return LEARNED_SHIFT if LEARNED in pairs else log_prior(pairs[FISHING_PRESSURE][0]).moments[1]


def _with_learned_prior(tilt: Tilt, pairs: PriorsAndDraws) -> Tilt:
    """The same catch from half the biomass is twice the pressure."""
    shift, log_ratio = tilt.direction * LEARNED_SHIFT, np.zeros(len(tilt.log_ratio))
    for name, own_shift in ((FISHING_PRESSURE, shift), (LEARNED, -shift)):
        density, logs = log_prior(pairs[name][0]).log_density, pairs[name][1]
        log_ratio += density(logs - own_shift) - density(logs)
    return tilt._replace(log_ratio=log_ratio)


def _without_learned_prior(pairs: PriorsAndDraws) -> Tilt:
    """As with `learned_prior: false`."""
    log_ratio = log_prior(exploitation_prior("typical")).log_density(pairs[FISHING_PRESSURE][1])
    for prior, logs in (pairs[FISHING_PRESSURE], pairs[LEARNED]):
        log_ratio -= log_prior(prior).log_density(logs)
    return Tilt("learned_prior-", "learned_prior", -1, "no learned prior", log_ratio)


def _in_prior_sds(prior: Prior, logs: Floats) -> Floats:
    return (logs - logs.mean()) / log_prior(prior).moments[1]


def _both_ways(parameter: str, log_ratio: Floats) -> list[Tilt]:
    name, subject = _MOVED.get(parameter, parameter), f"prior on {label(parameter)}"
    return [
        Tilt(f"{name}-", parameter, -1, f"a lower {subject}", -log_ratio),
        Tilt(f"{name}+", parameter, 1, f"a higher {subject}", log_ratio),
    ]


def _catchability_tilts(pairs: list[tuple[Prior, Floats]]) -> list[Tilt]:
    """Priors with a centre move together. A flat one gives way to the other kind of flat."""
    if centred := [_in_prior_sds(*pair) for pair in pairs if not log_prior(pair[0]).is_flat]:
        return _both_ways("q", np.sum(centred, axis=0) / np.sqrt(len(centred)))
    if uniform := [logs for prior, logs in pairs if prior.dist == "uniform"]:
        return [Tilt("q-", "q", -1, "a log-uniform prior on q", -np.sum(uniform, axis=0))]
    if not pairs:
        return []
    # Once, on the indices' common scale: a factor for each would favour a small stock ever more.
    common = np.mean([logs for _, logs in pairs], axis=0)
    return [Tilt("q+", "q", 1, "a uniform prior on q", common)]


def described(name: str) -> tuple[Kind, str]:
    """The kind and the label of a refit."""
    if name.startswith(WITHOUT):
        return "index", f"{name.removeprefix(WITHOUT)} left out"
    return "growth", f"{name.removeprefix(GROWTH).title()} growth alone"


def alternatives(
    job: StockJob, posterior: Posterior, effective_size: float, refits: dict[str, Refit], count: int
) -> list[Alternative]:
    """`count` draws under each moved prior and from each refit."""
    species, found = job.series.species, []
    for tilt in prior_tilts(priors_and_draws(job, posterior)):
        weights, rng = tilt.weights(), generator(job.seed, species, "alternatives")
        draws = _resampled(posterior, weights, count, rng).draws(species, job.series)
        size = tilt.effective_size(effective_size)
        found.append(Alternative(tilt.name, "prior", tilt.label, draws, weights, size))
    for name, refit in refits.items():
        draws = refit.posterior.draws(species, job.series).sample(
            count, generator(job.seed, species, name)
        )
        found.append(Alternative(name, *described(name), draws, None, refit.effective_size))
    return found


def _resampled(
    posterior: Posterior, weights: Floats, count: int, rng: np.random.Generator
) -> Posterior:
    """Systematic resampling (Kitagawa 1996), which adds the least noise."""
    places = (rng.random() + rng.permutation(count)) / count
    chosen = np.minimum(weights.cumsum().searchsorted(places), len(weights) - 1)
    return posterior.map(lambda draws: draws.reshape(-1, *draws.shape[2:])[None, chosen])
