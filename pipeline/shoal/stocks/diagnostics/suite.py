"""All the checks of one stock's fit, and the flags that they raise."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.stocks.diagnostics import identifiability, residuals, retrospective
from shoal.stocks.diagnostics.check import Check, check_tables, failure_flags
from shoal.stocks.diagnostics.sampling import convergence_check
from shoal.stocks.growth_curve import FLOOR
from shoal.stocks.job import StockJob
from shoal.stocks.least_squares.fit import LeastSquaresFit
from shoal.stocks.posterior import Posterior
from shoal.stocks.priors.defaults import per_index
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.model_averaging import SampledModel
from shoal.stocks.state_space.predictions import expected_depletion
from shoal.wording import number, percent

CHECKED_DRAWS = 2000
FLOOR_SHARE = 0.025
FAR_ABOVE_K = 1.5
_ABSOLUTE = re.compile(r"(?<![a-z])(ssb|tsb|biomass)(?![a-z])", re.IGNORECASE)
# Factors between biomass and such an index. Beyond the second, its units surely differ.
SUSPECT_SCALES = (3.0, 300.0)


def diagnose(
    job: StockJob,
    model: SampledModel,
    pairs: identifiability.PriorsAndDraws,
    index_fits: pd.DataFrame,
    least_squares: LeastSquaresFit | None,
) -> tuple[dict[str, pd.DataFrame], list[Flag]]:
    """The tables `diagnostics` and `diagnostic_series`, and the flags."""
    series, few = job.series, model.posterior.thinned(CHECKED_DRAWS)
    quantities = model.posterior.quantities(series)
    checks: list[Check] = [convergence_check(model, job)]
    if job.diagnostics.enabled:
        checks += [
            residuals.runs_test(index_fits),
            residuals.predictive_check(few, series),
            residuals.process_trend(few, series, job.stock.process_error_from or 0),
            retrospective.retrospective(model.posterior, series, model.peels),
            retrospective.hindcast_skill(series, model.peels),
            identifiability.prior_sensitivity(pairs, quantities),
        ]
    if least_squares:
        checks.append(identifiability.likelihood_profiles(least_squares))
    checks.append(identifiability.interval_width(quantities))
    flags = [
        *identifiability.prior_flags(series.species, pairs),
        *failure_flags(series.species, checks),
        *_floor_flags(few, series),
        *_capacity_flags(few, series),
        *_scale_flags(series, pairs),
    ]
    return check_tables(checks), flags


def _floor_flags(posterior: Posterior, series: StockSeries) -> Iterator[Flag]:
    share = (expected_depletion(posterior, series) < FLOOR).any(axis=1).mean()
    if share > FLOOR_SHARE:
        message = (
            f"In {percent(share)} of the draws some year's catch empties the stock, and only the "
            "model's floor of 0.1% of K keeps it alive. Check the catches and the prior on K, or "
            "rule such draws out with depletion_bounds."
        )
        yield Flag(series.species, "biomass_floor", message)


def _capacity_flags(posterior: Posterior, series: StockSeries) -> Iterator[Flag]:
    if (depletion := np.median(posterior.quantities(series)["depletion"])) > FAR_ABOVE_K:
        message = (
            f"Biomass ends at {number(depletion)} times K: the growth curve cannot explain the "
            "rise of the indices, so the reference points may not describe this stock."
        )
        yield Flag(series.species, "above_capacity", message)


def _scale_flags(series: StockSeries, pairs: identifiability.PriorsAndDraws) -> Iterator[Flag]:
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
                f"stock's size and fishing pressure are wrong: give per_index.{index.source}.q a "
                "prior near 1."
            )
            yield Flag(series.species, "index_scale", message)
