"""How well each index is fitted and forecast, and the tests of one-step-ahead residuals."""

import numpy as np
import pandas as pd
from scipy import special, stats

from shoal.arrays import Floats
from shoal.stocks.diagnostics.check import FAIL_P, WARN_P, Check, Curve, graded, not_run, p_text
from shoal.stocks.diagnostics.residuals import MIN_FOR_RUNS, runs_probability
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.peels import mase

MIN_FOR_TESTS = 8
MAX_LAGS = 4
_FAULTS = {
    "bias_p": "are biased",
    "autocorrelation_p": "are correlated from year to year",
    "normality_p": "are not normal",
}


def residual_tests(residuals: Floats) -> dict[str, float]:
    """p-values of Student's t, Ljung and Box (1978), and Shapiro and Wilk (1965), as in SPiCT."""
    count = len(residuals)
    if count < MIN_FOR_TESTS or np.ptp(residuals) < 1e-9:
        return dict.fromkeys(_FAULTS, np.nan)
    centred, lags = residuals - residuals.mean(), np.arange(1, min(MAX_LAGS, count // 4) + 1)
    t = residuals.mean() / residuals.std(ddof=1) * np.sqrt(count)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    portmanteau = count * (count + 2) * np.sum(correlations**2 / (count - lags))
    return {
        "bias_p": float(2 * special.stdtr(count - 1, -abs(t))),
        "autocorrelation_p": float(special.chdtrc(len(lags), portmanteau)),
        "normality_p": float(stats.shapiro(residuals).pvalue),
    }


def index_statistics(fits: pd.DataFrame, forecasts: pd.DataFrame) -> pd.DataFrame:
    """One row for each index, from the tables of its fit and of its hindcast."""
    rows, by_index = [], dict(list(forecasts.groupby("index")))
    for name, own in fits.groupby("index", sort=False):
        residuals, withheld = own["residual"].to_numpy(), by_index.get(name, forecasts[:0])
        row = {
            "index": name,
            "values": len(own),
            "first_year": own["year"].min(),
            "last_year": own["year"].max(),
            "rmse": np.sqrt(np.mean(residuals**2)),
            "runs_p": runs_probability(residuals) if len(own) >= MIN_FOR_RUNS else np.nan,
            "mase": mase(withheld),
            "forecasts": len(withheld),
        }
        rows.append(row | residual_tests(own["one_step_residual"].to_numpy()))
    return pd.DataFrame(rows)


def one_step_check(
    fits: pd.DataFrame, statistics: pd.DataFrame, catch_residuals: Floats, series: StockSeries
) -> Check:
    """The least p-value of all tests, corrected for their number. Non-normality only warns."""
    results = statistics.set_index("index")[list(_FAULTS)].to_dict("index")
    curves = [
        Curve(str(name), "residual", rows["year"] + rows["timing"], rows["one_step_residual"])
        for name, rows in fits.groupby("index", sort=False)
    ]
    if (is_forecast := np.isfinite(catch_residuals)).any():
        name = "total catch" if "catch" in results else "catch"
        years, residuals = np.array(series.years)[is_forecast], catch_residuals[is_forecast]
        results[name] = residual_tests(residuals)
        curves.append(Curve(name, "residual", years, residuals))
    chances = {
        (name, test): p for name, own in results.items() for test, p in own.items() if p >= 0
    }
    if not chances:
        return not_run("one_step_residuals", f"no series has {MIN_FOR_TESTS} values")
    corrected = {key: 1 - (1 - p) ** len(chances) for key, p in chances.items()}
    judged = {key: max(p, FAIL_P) if key[1] == "normality_p" else p for key, p in corrected.items()}
    name, test = worst = min(judged, key=judged.__getitem__)
    verdict, p = graded(judged[worst], WARN_P, FAIL_P), corrected[worst]
    message = (
        f"The errors of one-year forecasts look unbiased, independent and normal ({p_text(p)})."
    )
    if verdict != "pass":
        message = f"The errors in forecasting {name} one year ahead {_FAULTS[test]} ({p_text(p)})."
    return Check("one_step_residuals", verdict, p, message, "one_step_pattern", curves)
