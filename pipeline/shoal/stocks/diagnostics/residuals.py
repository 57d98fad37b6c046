"""Whether the errors behave as the model assumes: runs, outliers, spread and trend."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from shoal.arrays import Floats, band
from shoal.seeds import generator
from shoal.stocks.diagnostics.check import FAIL_P, WARN_P, Check, Curve, graded, not_run, p_text
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.predictions import expected_indices, process_errors

MIN_FOR_RUNS = 8  # with fewer values, even two runs are not unusual
MIN_FOR_TREND = 5


def runs_probability(residuals: Floats) -> float:
    """The exact chance of so few runs of one sign, if the order of the residuals is random."""
    is_above = residuals > 0
    above, below = int(is_above.sum()), int((~is_above).sum())
    if not above or not below:
        return 2.0 ** (1 - len(residuals))
    runs = 1 + np.count_nonzero(np.diff(is_above))
    orders = sum(
        math.comb(first - 1, (count - 1) // 2) * math.comb(second - 1, count // 2 - 1)
        for count in range(2, runs + 1)
        for first, second in ((above, below), (below, above))
    )
    return orders / math.comb(above + below, above)


def runs_test(fits: pd.DataFrame) -> Check:
    """The least p-value among the indices, corrected for their number."""
    by_index = dict(list(fits.groupby("index")))
    chances = {
        name: runs_probability(rows["residual"].to_numpy())
        for name, rows in by_index.items()
        if len(rows) >= MIN_FOR_RUNS
    }
    if not chances:
        return not_run("runs_test", f"no index has {MIN_FOR_RUNS} values")
    worst = min(chances, key=chances.__getitem__)
    p = 1 - (1 - chances[worst]) ** len(chances)
    verdict = graded(p, WARN_P, FAIL_P)
    message = f"The residuals change sign as often as chance would have them ({p_text(p)})."
    if verdict != "pass":
        message = (
            f"The residuals of {worst} stay on one side for years ({p_text(p)}): the model misses "
            "a pattern, and its bands are too narrow."
        )
    curves = [Curve(name, "residual", r["year"], r["residual"]) for name, r in by_index.items()]
    return Check("runs_test", verdict, p, message, "residual_pattern", curves)


def predictive_check(posterior: Posterior, series: StockSeries) -> Check:
    """How often new data would hold a larger jump, or more or less scatter, than the real ones."""
    mean, sd = expected_indices(posterior, series)
    data = series.observations()
    z, count = (data.log_value - mean) / sd, len(data.year)
    jumps = _unexplained_changes(posterior, series, z * sd, sd)
    outlier = _outlier_probability(jumps) if jumps.size else 1.0
    scatter = float(special.chdtrc(count, (z**2).sum(axis=1)).mean())
    p = min(outlier, 2 * scatter, 2 * (1 - scatter))
    verdict = graded(p, WARN_P, FAIL_P)
    if verdict == "pass":
        message = f"Data simulated from the fit look like the real ones ({p_text(p)})."
    elif p == outlier:
        places = [
            f"The change in {index.name} from {before} to {after}"
            for index in series.indices
            for before, after in pairwise(index.years)
        ]
        place = places[np.abs(jumps).mean(axis=0).argmax()]
        message = f"{place} is larger than the model allows ({p_text(p)}). Check the data there."
    else:
        message = (
            f"The indices scatter {'more' if scatter < 0.5 else 'less'} than the model allows "
            f"({p_text(p)}). Check their CVs and the prior on observation variance."
        )
    ranks = special.ndtri((np.arange(count) + 0.5) / count)
    curves = [Curve("standardised residuals", "observed", ranks, *band(np.sort(z, axis=1)))]
    return Check("posterior_predictive", verdict, p, message, "poor_fit", curves)


def _unexplained_changes(
    posterior: Posterior, series: StockSeries, residuals: Floats, sd: Floats
) -> Floats:
    """Changes (draw, change) between an index's values beyond growth and catch, standardised.

    Both kinds of error count, since a fit may take a wild value for a jump in biomass.
    """
    data = series.observations()
    later = posterior.draws(series.species).later_process_errors
    drift = np.pad(
        np.hstack([process_errors(posterior, series), later]).cumsum(1), ((0, 0), (1, 0))
    )
    process = posterior.parameters["process_variance"].reshape(-1, 1)
    variance = sd[:, 1:] ** 2 + sd[:, :-1] ** 2 + process * np.abs(np.diff(data.year + data.timing))
    changes = np.diff(residuals + data.of(drift), axis=1) / np.sqrt(variance)
    return changes[:, np.diff(data.series) == 0]


def _outlier_probability(errors: Floats) -> float:
    """The chance of so large a ratio of the largest error to the median one, (draw, error).

    An outlier inflates the estimated variance and so hides in it, but it leaves the median alone.
    """

    def ratio(values: Floats) -> Floats:
        return np.abs(values).max(axis=1) / np.median(np.abs(values), axis=1)

    simulated = np.sort(ratio(generator(0, "outliers").standard_normal((4000, errors.shape[1]))))
    return float(1 - simulated.searchsorted(ratio(errors)).mean() / len(simulated))


def _variance_of_sum(posterior: Posterior, weights: Floats) -> Floats:
    """Of a weighted sum of consecutive process errors (draw,). Runs of good years widen it."""
    draws = posterior.draws("")
    by_lag = np.correlate(weights, weights, "full")[len(weights) - 1 :]
    series = np.polynomial.polynomial.polyval(draws.process_autocorrelation, by_lag)
    return draws.process_variance * (2 * series - by_lag[0])


def process_trend(posterior: Posterior, series: StockSeries, first_noisy_year: int) -> Check:
    """A predictive p-value for the slope of the process errors, over the years with an index."""
    observed = series.observations().year
    first = max(observed.min(), first_noisy_year - series.first_year - 1)
    steps = np.arange(first, min(observed.max(), len(series.catch)))
    if len(steps) < MIN_FOR_TREND:
        return not_run("process_trend", f"the indices span under {MIN_FOR_TREND + 1} years")
    errors = process_errors(posterior, series)[:, steps]
    time = (steps - steps.mean()) / np.linalg.norm(steps - steps.mean())
    slope = errors @ time / np.sqrt(_variance_of_sum(posterior, time))
    p = float(np.mean(2 * special.ndtr(-np.abs(slope))))
    verdict = graded(p, WARN_P, FAIL_P)
    message = f"The process errors show no trend ({p_text(p)})."
    if verdict != "pass":
        message = (
            f"The process errors {'rise' if slope.mean() > 0 else 'fall'} over time ({p_text(p)}): "
            "productivity or catchability has changed, so reference points may not hold today."
        )
    curves = [Curve("process error", "estimate", series.first_year + steps, *band(errors))]
    return Check("process_trend", verdict, p, message, "process_trend", curves)
