"""Fitting each of a stock's growth models, comparing their predictions, and pooling them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.seeds import generator
from shoal.stocks.job import StockJob
from shoal.stocks.mcmc import convergence
from shoal.stocks.posterior import Posterior
from shoal.stocks.refit import Refit
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.peels import Peel, hindcast, mase, sample_peels
from shoal.stocks.state_space.refits import WarmStart, refit
from shoal.stocks.state_space.sampling import as_posterior, by_chain, by_walker, sample_model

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

    @property
    def effective_size(self) -> float:
        """That of the quantity with the fewest effective draws."""
        return float(np.nanmin(list(self.ess.values())))


def sample_growth_model(job: StockJob, growth: str) -> SampledModel:
    """The full fit, and the peels if the diagnostics or a comparison need them."""
    model = StateSpaceModel(job.series, job.stock, growth)
    rng = generator(job.seed, job.series.species, growth)
    chains = sample_model(model, job.mcmc, rng)
    peels = []
    if job.diagnostics.enabled or len(job.stock.growth) > 1:
        peels = sample_peels(job, growth, WarmStart.after(model, chains))
    posterior = as_posterior(model, chains)
    return SampledModel(posterior, chains.ess, chains.rhat, chains.converged, chains.steps, peels)


def compare(job: StockJob, models: list[SampledModel]) -> pd.DataFrame:
    """Each model's log score for the withheld index values, its MASE, and its weight."""
    forecasts = _forecasts(job, models)
    scores = _log_scores(forecasts)
    behind, years = scores - scores[scores.sum(axis=1).argmax()], scores.shape[1]
    return pd.DataFrame(
        {
            "growth": job.stock.growth,
            "log_score": scores.sum(axis=1) if years else np.nan,
            "difference_se": np.sqrt(years) * behind.std(axis=1, ddof=1) if years > 1 else np.nan,
            "mase": [mase(each) for each in forecasts],
            "weight": _weights(job, scores),
        }
        | {
            name: [np.median(model.posterior.quantities(job.series)[name]) for model in models]
            for name in ("msy", "b_over_bmsy", "f_over_fmsy")
        }
    )


def _forecasts(job: StockJob, models: list[SampledModel]) -> list[pd.DataFrame]:
    """Each model's hindcast, from the peels that converged under every model."""
    failed = {peel.year for model in models for peel in model.peels if not peel.posterior}
    return [
        hindcast(job.series, [peel for peel in model.peels if peel.year not in failed])
        for model in models
    ]


def _log_scores(forecasts: list[pd.DataFrame], last_year: float = np.inf) -> Floats:
    """By (model, withheld year)."""
    by_year = [each[each["year"] <= last_year].groupby("year")["log_score"] for each in forecasts]
    return np.array([each.sum() for each in by_year])


def _weights(job: StockJob, scores: Floats) -> Floats:
    """Equal, or pseudo-BMA+ (Yao et al. 2018), whose bootstrap allows for so few years."""
    models, years = scores.shape
    if job.stock.pooling != "prediction" or not years:
        return np.full(models, 1 / models)
    rng = generator(job.seed, job.series.species, "weights")
    totals = years * rng.dirichlet(np.ones(years), BOOTSTRAPS) @ scores.T
    odds = np.exp(totals - totals.max(axis=1, keepdims=True))
    return (odds / odds.sum(axis=1, keepdims=True)).mean(axis=0)


def pooled(job: StockJob, models: list[SampledModel], weights: Floats) -> SampledModel:
    """One posterior in which each draw comes from a model chosen by weight."""
    rng = generator(job.seed, job.series.species, "pooling")
    posterior = _mixed([model.posterior for model in models], weights, rng)
    forecasts, peels = _forecasts(job, models), []
    for same_year in zip(*(model.peels for model in models), strict=True):
        # The weights of the full fit have seen the years that a peel is to forecast.
        year, fits = same_year[0].year, [peel.posterior for peel in same_year]
        earlier_weights = _weights(job, _log_scores(forecasts, year))
        peels.append(Peel(year, _mixed_if_all(fits, earlier_weights, rng)))
    logs = {
        name: by_walker(np.log(values) if values.min() > 0 else values)
        for name, values in posterior.quantities(job.series).items()
    }
    ess = {name: convergence.effective_size(values) for name, values in logs.items()}
    rhat = {name: np.fmax.reduce([m.rhat.get(name, np.nan) for m in models]) for name in logs}
    converged, steps = all(model.converged for model in models), max(m.steps for m in models)
    return SampledModel(posterior, ess, rhat, converged, steps, peels)


def refit_without(job: StockJob, source: str, weights: Floats) -> Refit | None:
    """The pooled fit without one index, or None if that of any growth model does not converge."""
    reduced, fits = replace(job, series=job.series.without(source)), []
    for growth in job.stock.growth:
        rng = generator(job.seed, job.series.species, growth, f"without {source}")
        if (fit := refit(reduced, growth, rng)[0]) is None:
            return None
        fits.append(fit)
    posterior = _mixed([fit.posterior for fit in fits], weights, rng)
    return Refit(posterior, min(fit.effective_size for fit in fits))


def _mixed_if_all(
    posteriors: list[Posterior | None], weights: Floats, rng: np.random.Generator
) -> Posterior | None:
    converged = [each for each in posteriors if each]
    return _mixed(converged, weights, rng) if len(converged) == len(posteriors) else None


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

    first = posteriors[0]
    parameters = {n: mix([each.parameters[n] for each in posteriors]) for n in first.parameters}
    latent = {name: mix([each.latent[name] for each in posteriors]) for name in first.latent}
    return Posterior(first.first_year, parameters, mix([p.biomass for p in posteriors]), latent)
