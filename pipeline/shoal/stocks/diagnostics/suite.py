"""All the checks of one stock's fit, and the flags that they raise."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.flags import Flag
from shoal.stocks.alternatives import PriorsAndDraws, prior_tilts
from shoal.stocks.diagnostics import (
    by_index,
    identifiability,
    residuals,
    retrospective,
    sensitivity,
)
from shoal.stocks.diagnostics.check import Check, check_tables, failure_flags
from shoal.stocks.diagnostics.influence import index_influence
from shoal.stocks.diagnostics.sampling import convergence_check
from shoal.stocks.job import StockJob
from shoal.stocks.least_squares.fit import LeastSquaresFit
from shoal.stocks.model_choice import per_index
from shoal.stocks.posterior import Posterior
from shoal.stocks.refit import WITHOUT, Refit
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.evidence import depletion_floor
from shoal.stocks.state_space.model_averaging import SampledModel
from shoal.stocks.state_space.peels import hindcast
from shoal.stocks.state_space.predictions import expected_depletion
from shoal.wording import listed, number, percent

CHECKED_DRAWS = 2000
FLOOR_SHARE = 0.025
FAR_ABOVE_K = 1.5
_ABSOLUTE = re.compile(r"(?<![a-z])(ssb|tsb|biomass)(?![a-z])", re.IGNORECASE)
# Factors between biomass and such an index. Beyond the second, its units surely differ.
SUSPECT_SCALES = (3.0, 300.0)


class Checked(NamedTuple):
    """All that the checks look at. A refit without an index is None if it did not converge."""

    job: StockJob
    model: SampledModel
    pairs: PriorsAndDraws
    index_fits: pd.DataFrame
    catch_residuals: Floats
    without: dict[str, Refit | None]
    growth_models: dict[str, Refit]
    least_squares: LeastSquaresFit | None

    @property
    def refits(self) -> dict[str, Refit]:
        """Those that converged, by their names as alternatives."""
        return self.growth_models | {WITHOUT + n: fit for n, fit in self.without.items() if fit}


Tables = dict[str, pd.DataFrame]


def diagnose(fit: Checked) -> tuple[Tables, list[Flag]]:
    """The tables of the checks, and the flags."""
    job, model, series = fit.job, fit.model, fit.job.series
    few, quantities = model.posterior.thinned(CHECKED_DRAWS), model.posterior.quantities(series)
    draws, tilts = sensitivity.Reweighted(quantities), prior_tilts(fit.pairs)
    checks, tables = [convergence_check(model, job)], Tables()
    if job.diagnostics.enabled:
        of_the_data, tables = _checks_against_the_data(fit, few)
        tables["sensitivity"] = sensitivity.sensitivity_table(
            draws, tilts, model.effective_size, fit.refits, series
        )
        checks += [*of_the_data, sensitivity.prior_sensitivity(draws, tilts, tables["sensitivity"])]
    if fit.without:
        checks.append(index_influence(model.posterior, series, fit.without))
    if fit.least_squares:
        checks.append(identifiability.likelihood_profiles(fit.least_squares))
    checks.append(identifiability.interval_width(quantities))
    flags = [
        *identifiability.status_flags(series, quantities),
        *identifiability.prior_flags(series.species, fit.pairs),
        *sensitivity.leaning_flags(series.species, draws, tilts, fit.pairs),
        *failure_flags(series.species, checks),
        *_refit_flags(fit),
        *_floor_flags(few, series),
        *_capacity_flags(few, series),
        *_scale_flags(series, fit.pairs),
    ]
    return check_tables(checks) | tables, flags


def _checks_against_the_data(fit: Checked, few: Posterior) -> tuple[list[Check], Tables]:
    series, peels = fit.job.series, fit.model.peels
    forecasts = hindcast(series, peels)
    statistics = by_index.index_statistics(fit.index_fits, forecasts)
    pattern, by_peel = retrospective.retrospective(fit.model.posterior, series, peels)
    checks = [
        residuals.runs_test(fit.index_fits),
        by_index.one_step_check(fit.index_fits, statistics, fit.catch_residuals, series),
        residuals.predictive_check(few, series),
        residuals.process_trend(few, series, fit.job.stock.process_error_from or 0),
        pattern,
        retrospective.hindcast_skill(series, peels, forecasts),
    ]
    return checks, {"index_statistics": statistics, "retrospective": by_peel}


def _refit_flags(fit: Checked) -> Iterator[Flag]:
    without = [f"the refit without {source}" for source, refit in fit.without.items() if not refit]
    if failed := [*filter(None, [retrospective.unconverged(fit.model.peels)]), *without]:
        message = f"The checks leave out {listed(failed)}, which did not converge."
        yield Flag(
            fit.job.series.species, "refit_not_converged", f"{message} Raise mcmc.max_steps."
        )


def _floor_flags(posterior: Posterior, series: StockSeries) -> Iterator[Flag]:
    floor = depletion_floor(series)
    share = (expected_depletion(posterior, series) < floor).any(axis=1).mean()
    if share > FLOOR_SHARE:
        message = (
            f"In {percent(share)} of the draws some year's catch empties the stock, and only the "
            f"model's floor of {100 * floor:.2g}% of K keeps it alive. Check the catches and the "
            "prior on K, or rule such draws out with depletion_bounds."
        )
        yield Flag(series.species, "biomass_floor", message)


def _capacity_flags(posterior: Posterior, series: StockSeries) -> Iterator[Flag]:
    if (depletion := np.median(posterior.quantities(series)["depletion"])) > FAR_ABOVE_K:
        message = (
            f"Biomass ends at {number(depletion)} times K: the growth curve cannot explain the "
            "rise of the indices, so the reference points may not describe this stock."
        )
        yield Flag(series.species, "above_capacity", message)


def _scale_flags(series: StockSeries, pairs: PriorsAndDraws) -> Iterator[Flag]:
    """An index that is named as biomass, but is far from the fitted one under a flat prior on q."""
    for index in series.indices:
        prior, log_q = pairs.get(per_index("q", index), (None, None))
        if prior is None or log_q is None or prior.dist != "log_uniform":
            continue
        factor = np.exp(-np.median(log_q))
        is_suspect = SUSPECT_SCALES[0] < max(factor, 1 / factor) < SUSPECT_SCALES[1]
        if is_suspect and _ABSOLUTE.search(index.name):
            message = (
                f"The fit takes {index.name} as a relative index, and puts biomass at "
                f"{number(factor)} times its values. If it is in the units of the catch, the "
                "stock's size and fishing pressure are wrong: set "
                f"per_index.{index.source}.absolute to true."
            )
            yield Flag(series.species, "index_scale", message)
