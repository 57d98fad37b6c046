"""How far MSY and status move under other priors and models."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shoal.arrays import BAND_PROBABILITIES, Floats, band
from shoal.flags import Flag
from shoal.stocks.alternatives import (
    FISHING_PRESSURE,
    MIN_EFFECTIVE_SIZE,
    PriorsAndDraws,
    Tilt,
    described,
    label,
    pressure_shift,
)
from shoal.stocks.diagnostics.check import HEADLINES, Check, Curve, graded, not_run
from shoal.stocks.refit import Refit
from shoal.stocks.series.observations import StockSeries
from shoal.wording import number

SHIFT_WARN, SHIFT_FAIL = 0.1, 0.25
# The share of a move of the prior, on the log scale, that the estimate follows. It is low enough
# to warn of nine in ten simulated, lightly fished stocks.
LEANING = 0.2
_COLUMNS = ["alternative", "kind", "label", "quantity", "estimate", "lower", "upper", "change"]


class Reweighted:
    """Quantiles of MSY and status under any weights on the draws."""

    def __init__(self, quantities: dict[str, Floats]) -> None:
        self._order = {name: np.argsort(quantities[name], axis=None) for name in HEADLINES}
        self._sorted = {name: quantities[name].ravel()[at] for name, at in self._order.items()}
        self.medians = {name: float(band(values)[0]) for name, values in self._sorted.items()}

    def band(self, name: str, weights: Floats) -> Floats:
        """Median, lower and upper end, for weights (draw,) that sum to one."""
        below = weights[self._order[name]].cumsum()
        return self._sorted[name][below[:-1].searchsorted(BAND_PROBABILITIES)]

    def change(self, name: str, median: float) -> float:
        """Relative to the median of the unweighted draws. A closed fishery's F/Fmsy has none."""
        return median / self.medians[name] - 1 if self.medians[name] else 0.0


def sensitivity_table(
    draws: Reweighted,
    tilts: list[Tilt],
    effective_size: float,
    refits: dict[str, Refit],
    series: StockSeries,
) -> pd.DataFrame:
    """MSY and status under each alternative."""
    rows: list[tuple[object, ...]] = []
    for tilt in tilts:
        weights, size = tilt.weights(), tilt.effective_size(effective_size)
        for name in HEADLINES:
            values = draws.band(name, weights)
            change = draws.change(name, values[0])
            rows.append((tilt.name, "prior", tilt.label, name, *values, change, size))
    for key, refit in refits.items():
        quantities = refit.posterior.quantities(series)
        for name in HEADLINES:
            values = band(quantities[name].ravel())
            change = draws.change(name, values[0])
            rows.append((key, *described(key), name, *values, change, refit.effective_size))
    return pd.DataFrame(rows, columns=[*_COLUMNS, "effective_size"])


def prior_sensitivity(draws: Reweighted, tilts: list[Tilt], table: pd.DataFrame) -> Check:
    """The largest change in the median of MSY or B/Bmsy when one prior moves.

    F/Fmsy is shown but not judged here: it follows the scale of the stock, as `leaning_flags` says.
    """
    if not tilts:
        return not_run("prior_sensitivity", "the parameters of the stock are all fixed")
    judged = table[(table["kind"] == "prior") & (table["quantity"] != "f_over_fmsy")]
    worst = judged.loc[judged["change"].abs().idxmax()]
    largest = abs(worst["change"])
    amount = "at least " if worst["effective_size"] < MIN_EFFECTIVE_SIZE else ""
    message = (
        f"With {worst['label']}, {label(worst['quantity'])} "
        f"{'rises' if worst['change'] > 0 else 'falls'} by {amount}{largest:.0%}, the most for any "
        "prior that was moved."
    )
    verdict = graded(largest, SHIFT_WARN, SHIFT_FAIL)
    curves = list(_curves(draws, tilts))
    return Check("prior_sensitivity", verdict, largest, message, "prior_sensitive", curves)


def _curves(draws: Reweighted, tilts: list[Tilt]) -> Iterator[Curve]:
    for parameter in dict.fromkeys(tilt.parameter for tilt in tilts):
        weights = {
            tilt.direction * share: tilt.weights(share)
            for tilt in tilts
            if tilt.parameter == parameter
            for share in (0.5, 1.0)
        }
        shifts = sorted([0.0, *weights])
        series = "fishing_pressure" if parameter == FISHING_PRESSURE else parameter
        for name in HEADLINES:
            moved = {x: draws.change(name, draws.band(name, w)[0]) for x, w in weights.items()}
            yield Curve(name, series, shifts, [moved.get(x, 0.0) for x in shifts])


def leaning_flags(
    species: str, draws: Reweighted, tilts: list[Tilt], pairs: PriorsAndDraws
) -> Iterator[Flag]:
    """Whether F/Fmsy or MSY follows the prior on fishing pressure, rather than the data."""
    moved = [tilt.weights() for tilt in tilts if tilt.parameter == FISHING_PRESSURE]
    if not moved:
        return
    pressure, msy = ([draws.band(n, w)[0] for w in moved] for n in ("f_over_fmsy", "msy"))
    factor = np.exp(pressure_shift(pairs))
    limit = factor ** (2 * LEANING)
    if pressure[1] > limit * pressure[0] or msy[0] > limit * msy[1]:
        message = (
            "The data say little about how hard the stock has been fished, so the result leans on "
            f"the prior on fishing pressure. With that {number(factor)} times lower or higher, "
            f"F/Fmsy is {number(pressure[0])} or {number(pressure[1])}, and MSY {number(msy[0])} "
            f"or {number(msy[1])}. If the stock has been fished more lightly than the prior "
            "expects, F/Fmsy is too high and MSY too low: set exploitation, or give a prior on K "
            "or q."
        )
        yield Flag(species, "leans_on_fishing_pressure", message)
