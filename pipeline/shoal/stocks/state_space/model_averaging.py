"""Fitting each of a stock's growth models, comparing their predictions, and pooling them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.seeds import generator
from shoal.stocks.job import StockJob
from shoal.stocks.mcmc import convergence
from shoal.stocks.posterior import Posterior
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.peels import Peel, hindcast, peel_years
from shoal.stocks.state_space.sampling import (
    as_posterior,
    by_chain,
    by_walker,
    sample_model,
    sample_peel,
)

BOOTSTRAPS = 2000


@dataclass(frozen=True)
class SampledModel:
    """A posterior, how well each quantity converged, and refits to ever fewer years."""

    posterior: Posterior
    ess: dict[str, float]
    rhat: dict[str, float]
    converged: bool
    steps: int
    peels: list[Peel]


def sample_growth_model(job: StockJob, growth: str) -> SampledModel:
    """The full fit, and the peels if the diagnostics or a comparison need them."""
    model = StateSpaceModel(job.series, job.stock, growth)
    rng = generator(job.seed, job.series.species, growth)
    chains = start = sample_model(model, job.mcmc, rng)
    peels = []
    if job.diagnostics.enabled or len(job.stock.growth) > 1:
        for year in peel_years(job.series, job.diagnostics.peels):
            start = sample_peel(model, year, start, job.mcmc, rng)
            peels.append(Peel(year, as_posterior(model, start), start.converged))
    posterior = as_posterior(model, chains)
    return SampledModel(posterior, chains.ess, chains.rhat, chains.converged, chains.steps, peels)


def compare(job: StockJob, models: list[SampledModel]) -> pd.DataFrame:
    """Each model's log score for the withheld index values, its MASE, and its weight."""
    forecasts = [hindcast(job.series, model.peels) for model in models]
    scores = np.array([each.groupby("year")["log_score"].sum() for each in forecasts])
    behind = scores - scores[scores.sum(axis=1).argmax()]
    years = scores.shape[1]
    weights = np.full(len(models), 1 / len(models))
    if job.stock.pooling == "prediction" and years:
        weights = _prediction_weights(scores, generator(job.seed, job.series.species, "weights"))
    return pd.DataFrame(
        {
            "growth": job.stock.growth,
            "log_score": scores.sum(axis=1) if years else np.nan,
            "difference_se": np.sqrt(years) * behind.std(axis=1, ddof=1) if years > 1 else np.nan,
            "mase": [each["error"].mean() / each["naive_error"].mean() for each in forecasts],
            "weight": weights,
        }
        | {
            name: [np.median(model.posterior.quantities(job.series)[name]) for model in models]
            for name in ("msy", "b_over_bmsy", "f_over_fmsy")
        }
    )


def _prediction_weights(scores: Floats, rng: np.random.Generator) -> Floats:
    """Averaged over a Bayesian bootstrap of the years, since five years are thin evidence."""
    years = scores.shape[1]
    totals = years * rng.dirichlet(np.ones(years), BOOTSTRAPS) @ scores.T
    odds = np.exp(totals - totals.max(axis=1, keepdims=True))
    return (odds / odds.sum(axis=1, keepdims=True)).mean(axis=0)


def pooled(job: StockJob, models: list[SampledModel], weights: Floats) -> SampledModel:
    """One posterior in which each draw comes from a model chosen by weight."""
    rng = generator(job.seed, job.series.species, "pooling")
    posterior = _mixed([model.posterior for model in models], weights, rng)
    peels = [
        Peel(
            same_year[0].year,
            _mixed([peel.posterior for peel in same_year], weights, rng),
            all(peel.converged for peel in same_year),
        )
        for same_year in zip(*(model.peels for model in models), strict=True)
    ]
    quantities = posterior.quantities(job.series).items()
    logs = {name: by_walker(np.log(np.maximum(values, 1e-300))) for name, values in quantities}
    ess = {name: convergence.effective_size(values) for name, values in logs.items()}
    rhat = {name: np.fmax.reduce([m.rhat.get(name, np.nan) for m in models]) for name in logs}
    converged, steps = all(model.converged for model in models), max(m.steps for m in models)
    return SampledModel(posterior, ess, rhat, converged, steps, peels)


def _mixed(posteriors: list[Posterior], weights: Floats, rng: np.random.Generator) -> Posterior:
    """Walkers keep their places, so that the spread between them still gives the effective size."""
    steps = min(by_walker(each.parameters["r"]).shape[1] for each in posteriors)
    places = []
    for each in posteriors:
        place = by_walker(np.arange(each.parameters["r"].shape[1]))
        places.append(by_chain(place[np.linspace(0, len(place) - 1, steps).astype(int)]))
    source = rng.choice(len(posteriors), (len(posteriors[0].biomass), len(places[0])), p=weights)

    def mix(arrays: list[Floats]) -> Floats:
        aligned = np.stack([array[:, place] for array, place in zip(arrays, places, strict=True)])
        return aligned[(source, *np.indices(source.shape))]

    names = posteriors[0].parameters
    parameters = {name: mix([each.parameters[name] for each in posteriors]) for name in names}
    return Posterior(posteriors[0].first_year, parameters, mix([p.biomass for p in posteriors]))
