"""Checks from refits with the last years withheld: the retrospective and the hindcast."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats, band
from shoal.stocks.diagnostics.check import Check, Curve, Verdict, graded, not_run
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.peels import MIN_YEARS_LEFT, Peel, mase
from shoal.stocks.summaries import yearly_status
from shoal.wording import listed

RHO_BOUNDS = (-0.15, 0.20)  # Hurtado-Ferro et al. (2015), for long-lived species
LARGE_REVISION = 0.2
# Revisions lean one way if this share of the peels agree, and rho is large enough to see.
LEANING_SHARE, VISIBLE_RHO = 0.8, 0.03
MASE_WARN, MASE_FAIL = 1.0, 1.5
_LABELS = {"biomass": "biomass", "b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}
_COLUMNS = ["quantity", "peel", "estimate", "full", "full_lower", "full_upper"]


def retrospective(
    posterior: Posterior, series: StockSeries, peels: list[Peel]
) -> tuple[Check, pd.DataFrame]:
    """Mohn's (1999) rho, and the table of each peel's last year against the full fit."""
    years, status = np.array(series.years), yearly_status(posterior, series)
    full = {name: band(status[name][:, : len(years)]) for name in _LABELS}
    paths = {year: _medians(fit, series.up_to(year)) for year, fit in peels if fit}
    table = _table(full, paths, peels, series)
    if not paths:
        return not_run("retrospective", _why_none(peels)), table
    curves = [Curve(name, "all years", years, *full[name]) for name in _LABELS]
    curves += [
        Curve(name, f"to {year}", years[: len(path)], path)
        for year, medians in paths.items()
        for name, path in medians.items()
    ]
    used = table[table["converged"]]
    rho = used.groupby("quantity")["relative_difference"].mean().fillna(0.0).to_dict()
    verdict, worst, reading = _reading(rho, used)
    if verdict == "pass" and len(paths) < len(peels):
        verdict = "warn"
    figures = ", ".join(f"{label} {rho[name]:+.2f}" for name, label in _LABELS.items())
    count = f"{len(paths)} peel{'s' if len(paths) > 1 else ''}"
    message = f"{reading} Mohn's rho over {count}: {figures}.{_left_out(peels)}"
    return Check("retrospective", verdict, worst, message, "retrospective_pattern", curves), table


def _medians(posterior: Posterior, series: StockSeries) -> dict[str, Floats]:
    status = yearly_status(posterior, series)
    return {name: np.median(status[name][:, : len(series.catch)], axis=0) for name in _LABELS}


def _table(
    full: dict[str, Floats],
    paths: dict[int, dict[str, Floats]],
    peels: list[Peel],
    series: StockSeries,
) -> pd.DataFrame:
    rows = [
        (name, year, paths[year][name][-1] if fit else np.nan, *full[name][:, end])
        for name in _LABELS
        for year, fit in peels
        for end in [min(year, series.years[-1]) - series.first_year]
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[2:], float))
    estimate = table["estimate"]
    return table.assign(
        relative_difference=estimate / table["full"].where(table["full"] > 0) - 1,
        inside_band=estimate.between(table["full_lower"], table["full_upper"]),
        converged=estimate.notna(),
    )


def _reading(rho: dict[str, float], table: pd.DataFrame) -> tuple[Verdict, float, str]:
    """The verdict, the rho behind it, and a sentence.

    Weak data revise widely by chance, so a rho just out of bounds fails only where a peel also
    leaves the full fit's band.
    """
    outside = set(table.loc[~table["inside_band"], "quantity"])
    excess = {name: max(value / bound for bound in RHO_BOUNDS) for name, value in rho.items()}
    failed = [name for name in excess if excess[name] > (1 if name in outside else 2)]
    name = max(failed or excess, key=excess.__getitem__)
    if excess[name] > 1:
        subject = "fishing pressure" if name == "f_over_fmsy" else "the stock"
        reading = f"New data have tended to revise {subject} {'down' if rho[name] > 0 else 'up'}"
        place = "beyond" if name in outside else "though within"
        verdict: Verdict = "fail" if failed else "warn"
        return verdict, rho[name], f"{reading}, {place} the full fit's band, and may do so again."
    if outside:
        names = listed(label for each, label in _LABELS.items() if each in outside)
        return "warn", rho[name], f"A peel ends outside the full fit's band on {names}."
    revision = table.loc[table["quantity"] == "b_over_bmsy", "relative_difference"].abs().mean()
    if revision > LARGE_REVISION:
        reading = f"New data have revised B/Bmsy by {revision:.0%} on average, both ways."
        return "warn", rho[name], reading
    return "pass", rho[name], _usual_revisions(rho, table)


def _usual_revisions(rho: dict[str, float], table: pd.DataFrame) -> str:
    """Revisions within the bounds can still lean one way, which the figure shows."""
    leanings = []
    for name, label in _LABELS.items():
        differences = table.loc[table["quantity"] == name, "relative_difference"]
        count, peels = int((differences * rho[name] > 0).sum()), len(differences)
        if abs(rho[name]) >= VISIBLE_RHO and count >= max(2, LEANING_SHARE * peels):
            way = "down" if rho[name] > 0 else "up"
            leanings.append(f"{label} {way} in {count} of {peels} peels")
    if leanings:
        return f"New data have revised {listed(leanings)}, but by no more than is usual."
    return "New data have revised the stock by no more than is usual."


def unconverged(peels: list[Peel]) -> str:
    """The peels that did not converge, in words, or nothing."""
    years = sorted(peel.year for peel in peels if not peel.posterior)
    return f"the peel{'s' if len(years) > 1 else ''} to {listed(years, 20)}" if years else ""


def _left_out(peels: list[Peel]) -> str:
    return f" Left out: {failed}, which did not converge." if (failed := unconverged(peels)) else ""


def _why_none(peels: list[Peel]) -> str:
    if failed := unconverged(peels):
        return f"{failed} did not converge"
    return f"withholding a year would leave under {MIN_YEARS_LEFT} index values"


def hindcast_skill(series: StockSeries, peels: list[Peel], forecasts: pd.DataFrame) -> Check:
    """MASE: the error of one-step forecasts of the indices, over that of 'same as last time'."""
    if np.isnan(score := mase(forecasts)):
        reason = _why_none(peels) if forecasts.empty else "the indices do not change"
        return not_run("hindcast", reason)
    message = (
        f"The model forecasts the indices {'better' if score < 1 else 'worse'} than repeating "
        f"their last values (MASE {score:.2f}, from {len(forecasts)} withheld values)."
        f"{_left_out(peels)}"
    )
    curves, by_index = [], dict(list(forecasts.groupby("index")))
    for index in series.indices:
        if (rows := by_index.get(index.name)) is not None:
            shown = slice(-len(rows) - len(peels) - 2, None)
            curves.append(Curve(index.name, "observed", index.years[shown], index.values[shown]))
            curves.append(Curve(index.name, "forecast", rows["year"], rows["predicted"]))
    verdict = graded(score, MASE_WARN, MASE_FAIL)
    return Check("hindcast", verdict, score, message, "poor_hindcast", curves)
