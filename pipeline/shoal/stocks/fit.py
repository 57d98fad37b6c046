"""Fitting one stock by every method that its job asks for."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from shoal.arrays import Floats, band
from shoal.errors import InputError
from shoal.flags import Flag
from shoal.seeds import generator
from shoal.stocks import summaries
from shoal.stocks.alternatives import priors_and_draws
from shoal.stocks.diagnostics.influence import most_influential
from shoal.stocks.diagnostics.suite import Checked, diagnose
from shoal.stocks.external_assessment import outside_posterior
from shoal.stocks.growth_curve import SHAPES
from shoal.stocks.job import StockJob
from shoal.stocks.least_squares.equilibrium import fit_equilibrium
from shoal.stocks.least_squares.fit import LeastSquaresFit, fit_least_squares
from shoal.stocks.least_squares.priors import least_squares_priors
from shoal.stocks.posterior import Posterior
from shoal.stocks.refit import GROWTH, KEPT_DRAWS, Refit
from shoal.stocks.result import PARAMETER_COLUMNS, StockFit
from shoal.stocks.state_space import model_averaging
from shoal.stocks.state_space.one_step import one_step_residuals

_LOG = logging.getLogger(__name__)
_NO_DIAGNOSTICS = (np.nan, np.nan)

Row = tuple[object, ...]  # method, quantity, estimate, lower, upper, ess, rhat


@dataclass(frozen=True)
class LeastSquaresStage:
    """What least squares and the equilibrium fit hand on to MCMC."""

    species: str
    fit: LeastSquaresFit | None
    rows: tuple[Row, ...]
    flags: tuple[Flag, ...]

    @property
    def parameters(self) -> pd.DataFrame:
        """Its rows of parameters.csv."""
        return _parameters(self.species, self.rows)


@dataclass
class _Draft:
    """A fit being put together."""

    job: StockJob
    least_squares: LeastSquaresFit | None = None
    rows: list[Row] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    posterior: Posterior | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    refits: dict[str, Refit] = field(default_factory=dict)

    def flag(self, flag: str, message: str) -> None:
        self.flags.append(Flag(self.job.series.species, flag, message))

    def finished(self) -> StockFit:
        species = self.job.series.species
        for table in self.tables.values():
            table.insert(0, "species", species)
        parameters, flags = _parameters(species, self.rows), tuple(self.flags)
        return StockFit(self.job, self.posterior, parameters, self.tables, flags, self.refits)


def fit_stock(job: StockJob) -> StockFit:
    """The stock's fit. If that fails, it has no posterior and a `fit_failed` flag."""
    return mcmc_stage(job, least_squares_stage(job))


def least_squares_stage(job: StockJob) -> LeastSquaresStage:
    """The fits that need no sampling. A failure is recorded as a flag."""
    draft = _Draft(job)
    if not job.outside:
        draft = _attempted(_add_point_fits, draft)
    species = job.series.species
    return LeastSquaresStage(species, draft.least_squares, tuple(draft.rows), tuple(draft.flags))


def mcmc_stage(job: StockJob, first: LeastSquaresStage) -> StockFit:
    """The whole fit: the first stage's results, and the posterior with its checks."""
    draft = _Draft(job, first.fit, list(first.rows), list(first.flags))
    has_failed = any(flag.flag == "fit_failed" for flag in first.flags)
    if job.outside:
        draft = _attempted(_add_outside, draft)
    elif "mcmc" in job.methods and not has_failed:
        draft = _attempted(_add_mcmc, draft)
    return draft.finished()


def _attempted(step: Callable[[_Draft], None], draft: _Draft) -> _Draft:
    """The draft after a step or, if that fails, as it was before, with a flag."""
    before = _Draft(draft.job, draft.least_squares, list(draft.rows), list(draft.flags))
    try:
        # More threads would be slower on such small matrices, and could change the rounding.
        with threadpool_limits(1):
            step(draft)
    except (MemoryError, OSError, ImportError):
        raise  # the machine's fault, and worth a retry
    except (FloatingPointError, InputError) as error:  # the data and the priors admit no fit
        before.flag("fit_failed", _failure(str(error).rstrip(".")))
    except Exception as error:  # a bug, for which the other stocks must not pay
        _LOG.exception("The fit of %s failed.", draft.job.series.species)
        message = (
            f"The fit failed: {error} ({type(error).__name__}). This may be a fault in Shoal: "
            "please report it, with the traceback in the log."
        )
        before.flag("fit_failed", message)
    else:
        return draft
    return before


def _parameters(species: str, rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame([(species, *row) for row in rows], columns=PARAMETER_COLUMNS)


def failed_fit(job: StockJob, reason: str) -> StockFit:
    """A fit that holds nothing but the reason why there is none."""
    draft = _Draft(job)
    draft.flag("fit_failed", _failure(reason))
    return draft.finished()


def _failure(reason: str) -> str:
    return (
        f"The fit failed: {reason}. Check the stock's data, and that its priors match their units."
    )


def _add_point_fits(draft: _Draft) -> None:
    job = draft.job
    if "lsq" in job.methods or job.diagnostics.enabled:
        priors = least_squares_priors(job.series, job.stock)
        rng = generator(job.seed, job.series.species, "least squares")
        draft.least_squares = fit_least_squares(job.series, priors, rng)
        _add_least_squares(draft, draft.least_squares)
    if job.stock.equilibrium_fit:
        _add_equilibrium(draft)


def _add_least_squares(draft: _Draft, fit: LeastSquaresFit) -> None:
    is_reported = "lsq" in draft.job.methods
    if is_reported:
        draft.rows += [("lsq", n, *values, *_NO_DIAGNOSTICS) for n, values in fit.estimates.items()]
    if fit.unidentified:
        message = f"The data alone do not identify the model: in least squares, {fit.unidentified}."
        if is_reported:
            message += " Estimates that this leaves meaningless are blank."
        if "mcmc" in draft.job.methods:
            message += " The MCMC fit leans on the priors for what is missing."
        draft.flag("unidentified", message)
    elif is_reported and (names := _with_open_ends(fit)):
        message = (
            f"The least-squares interval on {' and '.join(names)} is open: the data fit about as "
            "well however far it goes. An open end is written as 0 or inf."
        )
        draft.flag("open_interval", message)


def _with_open_ends(fit: LeastSquaresFit) -> list[str]:
    return [n for n in ("r", "K", "msy") if {0.0, np.inf} & set(fit.estimates[n][1:])]


def _add_equilibrium(draft: _Draft) -> None:
    """Effort is catch over the longest index, as in Tarizzo et al. (2018)."""
    series = draft.job.series.up_to(draft.job.series.years[-1])
    index = max(series.indices, key=lambda each: len(each.years))
    catch = np.array(series.catch)[np.array(index.years) - series.first_year]
    stated = least_squares_priors(series, draft.job.stock).get("shape")
    shape = stated.fixed if stated and stated.fixed else SHAPES["fox"]
    try:
        fit = fit_equilibrium(catch / index.values, catch, shape)
    except InputError as reason:
        draft.flag("equilibrium_fit", f"No equilibrium fit: {reason}")
        return
    draft.rows += [("equilibrium", *pair, *(np.nan,) * 4) for pair in fit._asdict().items()]
    message = (
        f"The equilibrium fit (shape {shape:g}, effort = catch / {index.name}) determines only "
        "qK and q/r, and tends to overstate MSY for a declining stock. No advice rests on it."
    )
    draft.flag("equilibrium_fit", message)


def _add_mcmc(draft: _Draft) -> None:
    job, series = draft.job, draft.job.series
    model, weights = _pooled_growth_models(draft)
    posterior = draft.posterior = _as_stored(model.posterior)
    model = replace(model, posterior=posterior)
    few, pairs = posterior.thinned(summaries.SUMMARY_DRAWS), priors_and_draws(job, posterior)
    without = {
        source: model_averaging.refit_without(job, source, weights)
        for source in most_influential(few, job)
    }
    one_step = one_step_residuals(few, series, job.stock)
    rng = generator(job.seed, series.species, "predictions")
    index_fits = summaries.index_fits(posterior, series, _fitted(draft), one_step.indices, rng)
    evidence = Checked(
        job, model, pairs, index_fits, one_step.catch, without, draft.refits, draft.least_squares
    )
    tables, flags = diagnose(evidence)
    draft.tables |= summaries.yearly_tables(posterior, series)
    draft.tables |= {"index_fits": index_fits, "prior_posterior": summaries.prior_posterior(pairs)}
    draft.tables |= tables
    draft.flags += flags
    draft.refits = {name: _kept(refit) for name, refit in evidence.refits.items()}
    for name, draws in posterior.quantities(series).items():
        draft.rows.append(("mcmc", name, *band(draws.ravel()), model.ess[name], model.rhat[name]))


def _pooled_growth_models(draft: _Draft) -> tuple[model_averaging.SampledModel, Floats]:
    """One model for all the stock's growth models, and their weights in it."""
    job = draft.job
    models = [model_averaging.sample_growth_model(job, growth) for growth in job.stock.growth]
    if len(models) == 1:
        return models[0], np.ones(1)
    draft.tables["growth_models"] = model_averaging.compare(job, models)
    for growth, model in zip(job.stock.growth, models, strict=True):
        if model.converged:
            draft.refits[GROWTH + growth] = Refit(model.posterior, model.effective_size)
    weights = draft.tables["growth_models"]["weight"].to_numpy()
    return model_averaging.pooled(job, models, weights), weights


def _fitted(draft: _Draft) -> Floats | None:
    """The least-squares fit to the indices, if that is identified."""
    fit = draft.least_squares
    return fit.fitted if fit and not np.isnan(fit.estimates["K"][0]) else None


def _kept(refit: Refit) -> Refit:
    posterior = _as_stored(refit.posterior.thinned(KEPT_DRAWS))
    return Refit(posterior, min(refit.effective_size, KEPT_DRAWS))


def _as_stored(posterior: Posterior) -> Posterior:
    """Yearly states to seven digits, which halves a stored fit and leaves it equal to this one."""
    return posterior.map(lambda v: v.astype(np.float32).astype(float) if v.ndim > 2 else v)


def _add_outside(draft: _Draft) -> None:
    series = draft.job.series
    posterior = draft.posterior = outside_posterior(draft.job.outside or {}, series)
    count = posterior.parameters["r"].size
    draft.tables |= summaries.yearly_tables(posterior, series)
    for name, draws in posterior.quantities(series).items():
        if name != "process_sd":
            values = band(draws.ravel()) if count > 1 else (draws.item(), np.nan, np.nan)
            draft.rows.append(("outside", name, *values, *_NO_DIAGNOSTICS))
    given = "a point estimate, so the bands omit this stock's uncertainty"
    message = (
        "An outside assessment stands in for the fit, and Shoal has not checked it. It is "
        f"{given if count == 1 else f'{count:,} draws'}. Its priors are not used, nor any biomass "
        f"after {series.years.stop}, and projections give it no process error."
    )
    draft.flag("outside_assessment", message)
