"""Checks from refits with the last years withheld: the retrospective and the hindcast."""

import numpy as np

from shoal.stocks.diagnostics.check import Check, Curve, Verdict, graded, not_run
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.peels import FEWEST_YEARS_LEFT, Peel, hindcast
from shoal.stocks.summaries import yearly_status

RHO_BOUNDS = (-0.15, 0.20)
LARGE_REVISION = 0.2
MASE_WARN, MASE_FAIL = 1.0, 1.5
_LABELS = {"biomass": "biomass", "b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}
_TOO_SHORT = f"withholding a year would leave under {FEWEST_YEARS_LEFT} index values"


def retrospective(posterior: Posterior, series: StockSeries, peels: list[Peel]) -> Check:
    """Mohn's rho: the mean relative gap between each peel's last year and the full fit."""
    if not peels:
        return not_run("retrospective", _TOO_SHORT)
    full = _medians(posterior, series)
    years = np.array(series.years)
    curves = [Curve(name, "all years", years, full[name][: len(years)]) for name in _LABELS]
    gaps: dict[str, list[float]] = {name: [] for name in _LABELS}
    for peel in peels:
        end, medians = peel.year - series.first_year, _medians(peel.posterior, series)
        for name in _LABELS:
            now, then = full[name][end], medians[name][end]
            gaps[name].append(then / now - 1 if now else 0.0)
            curves.append(
                Curve(name, f"to {peel.year}", years[: end + 1], medians[name][: end + 1])
            )
    rho = {name: float(np.mean(values)) for name, values in gaps.items()}
    worst = max((rho["biomass"], rho["b_over_bmsy"]), key=lambda v: max(v / b for b in RHO_BOUNDS))
    verdict, reading = _reading(worst, float(np.mean(np.abs(gaps["b_over_bmsy"]))), peels)
    figures = ", ".join(f"{label} {rho[name]:+.2f}" for name, label in _LABELS.items())
    message = f"{reading} Mohn's rho over {len(peels)} peels: {figures}."
    return Check("retrospective", verdict, worst, message, "retrospective_pattern", curves)


def _reading(rho: float, revision: float, peels: list[Peel]) -> tuple[Verdict, str]:
    if not RHO_BOUNDS[0] <= rho <= RHO_BOUNDS[1]:
        way = "down" if rho > 0 else "up"
        return "fail", f"New data have tended to revise the stock {way}, and may do so again."
    if revision > LARGE_REVISION:
        return "warn", f"New data have revised B/Bmsy by {revision:.0%} on average, both ways."
    if not all(peel.converged for peel in peels):
        return "warn", "No steady revision shows, but some peels did not converge."
    return "pass", "New data have not revised the stock steadily one way."


def _medians(posterior: Posterior, series: StockSeries) -> dict[str, np.ndarray]:
    status = yearly_status(posterior, series)
    return {name: np.median(status[name], axis=0) for name in _LABELS}


def hindcast_skill(series: StockSeries, peels: list[Peel]) -> Check:
    """MASE: the error of one-step forecasts of the indices, over that of 'same as last time'."""
    forecasts = hindcast(series, peels)
    if not forecasts["naive_error"].sum():
        return not_run("hindcast", _TOO_SHORT if forecasts.empty else "the indices do not change")
    mase = forecasts["error"].sum() / forecasts["naive_error"].sum()
    message = (
        f"The model forecasts the indices {'better' if mase < 1 else 'worse'} than repeating "
        f"their last values (MASE {mase:.2f}, from {len(forecasts)} withheld values)."
    )
    curves = []
    for index in series.indices:
        if not (rows := forecasts[forecasts["index"] == index.name]).empty:
            shown = slice(-2 * len(peels) - 2, None)
            curves.append(Curve(index.name, "observed", index.years[shown], index.values[shown]))
            curves.append(Curve(index.name, "forecast", rows["year"], rows["predicted"]))
    verdict = graded(mase, MASE_WARN, MASE_FAIL)
    return Check("hindcast", verdict, mase, message, "poor_hindcast", curves)
