"""Short runs of the model on part of a stock's data, for the checks that need a refit."""

from typing import NamedTuple

import numpy as np

from shoal.errors import InputError
from shoal.stocks.job import StockJob
from shoal.stocks.mcmc.ensemble import Ensemble
from shoal.stocks.mcmc.sampler import Chains, Goal, sample
from shoal.stocks.mcmc.warmup import Population
from shoal.stocks.refit import Refit
from shoal.stocks.state_space.model import StateSpaceModel
from shoal.stocks.state_space.sampling import as_posterior, warmed_ensemble

REFIT_ESS = 750  # of the mean, which is enough for medians and rough bands
_MONITORED = ("msy", "biomass", "b_over_bmsy", "f_over_fmsy")


class WarmStart(NamedTuple):
    """Where an earlier run ended, and the parameters of its model."""

    ensembles: list[Ensemble]
    parameters: list[str]

    @classmethod
    def after(cls, model: StateSpaceModel, chains: Chains) -> "WarmStart":
        """The end of a run of this model."""
        return cls(chains.ensembles, _parameters(model))


def _parameters(model: StateSpaceModel) -> list[str]:
    return [name for name in model.priors if name in model.coordinates.rows]


def refit(
    job: StockJob, growth: str, rng: np.random.Generator, start: WarmStart | None = None
) -> tuple[Refit | None, WarmStart | None]:
    """The fit by one ensemble, or None if it does not converge, and a start for a similar one."""
    goal = Goal(REFIT_ESS, max(job.mcmc.max_steps // 10, 8), probabilities=())
    try:
        model = StateSpaceModel(job.series, job.stock, growth, _MONITORED)
        if start and start.parameters == _parameters(model):
            ensemble = _warm_ensemble(model, start, rng)
        else:
            ensemble = warmed_ensemble(model, rng)
        chains = sample([ensemble], goal, rng)
    except (FloatingPointError, InputError):  # this part of the data admits no fit
        return None, start
    end = WarmStart.after(model, chains)
    if not chains.converged:
        return None, end
    return Refit(as_posterior(model, chains), float(np.nanmin(list(chains.ess.values())))), end


def _warm_ensemble(model: StateSpaceModel, start: WarmStart, rng: np.random.Generator) -> Ensemble:
    """The earlier walkers and moves. Walkers that this model rules out are left behind."""
    points, tuning = (
        np.hstack([e.walkers.points for e in start.ensembles]),
        start.ensembles[0].tuning,
    )
    shocks = rng.standard_normal((model.shock_count, points.shape[1]))
    is_possible = np.isfinite(model.log_density(points, shocks, tuning.mode_steps)[0])
    if is_possible.mean() < 0.5:
        return warmed_ensemble(model, rng)
    population = Population(points, shocks, np.where(is_possible, 0.0, -np.inf))
    return Ensemble(model, tuning, population, rng)
