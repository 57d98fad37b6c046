"""How much the data say, as against the priors: profiles, interval widths and conflicts."""

from collections.abc import Iterator

import numpy as np

from shoal.arrays import Floats, band
from shoal.flags import Flag
from shoal.stocks.alternatives import PriorsAndDraws, is_only_bounds, label
from shoal.stocks.diagnostics.check import Check, Curve, Verdict, not_run
from shoal.stocks.least_squares.fit import LeastSquaresFit
from shoal.stocks.least_squares.model import INFEASIBLE
from shoal.stocks.priors.distributions import LogPrior, log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.wording import listed, number

WIDE = 10.0
UNKNOWN_STATUS, MIN_INDEX_YEARS = 30.0, 5
# A posterior that keeps this share of the prior's spread has half its precision from the prior.
DOMINATED = 0.7
CONFLICT, VAGUE_SD = 0.005, 3.0
# Draws are pressed against a bound if it is this many of their SDs from their median, or nearer.
# A half-normal has 1.1 there, an exponential 0.7 and a uniform 1.7.
PRESSED = 1.0


def likelihood_profiles(fit: LeastSquaresFit) -> Check:
    """Whether the data alone, without priors or process error, bound r and K."""
    if {"r", "K"}.isdisjoint(fit.profiles) and not fit.unidentified:
        return not_run("likelihood_profiles", "r and K are both fixed")
    curves = [
        Curve(name, "profile", values[is_shown], rise[is_shown], upper=fit.allowed_rise)
        for name, (values, rise) in fit.profiles.items()
        if (is_shown := rise < INFEASIBLE / 2).any()
    ]
    ends = [
        f"no {side} limit on {name}"
        for name in ("r", "K")
        for side, end in zip(("lower", "upper"), fit.estimates[name][1:], strict=True)
        if end in (0, np.inf)
    ]
    verdict: Verdict = "warn" if ends else "pass"
    free = listed(name for name in ("r", "K") if name in fit.profiles or fit.unidentified)
    message = f"The data alone put {listed(ends) if ends else f'limits on {free}'}."
    if np.isnan(fit.estimates["msy"][0]):
        verdict, message = "fail", f"The data alone do not identify the stock: {fit.unidentified}."
    return Check("likelihood_profiles", verdict, len(ends), message, curves=curves)


def interval_width(quantities: dict[str, Floats]) -> Check:
    """Fails if a band on MSY or status spans a factor of ten, and warns if one on r or K does."""
    names = ("r", "K", "msy", "b_over_bmsy", "f_over_fmsy")
    bands = {name: band(quantities[name].ravel()) for name in names if quantities[name].all()}
    widths = {name: high / low for name, (_, low, high) in bands.items()}
    wide = [name for name, width in widths.items() if width > WIDE]
    verdict: Verdict = "fail" if set(wide) - {"r", "K"} else "warn" if wide else "pass"
    message = "No 95% interval spans more than a factor of ten."
    if wide:
        spans = listed(f"{number(widths[name])} for {label(name)}" for name in wide)
        message = f"The 95% interval spans a factor of {spans}: quote the interval, not its middle."
    curves = [
        Curve("relative to the median", name, place, *(values / values[0]))
        for place, (name, values) in enumerate(bands.items())
    ]
    return Check("interval_width", verdict, max(widths.values()), message, "wide_interval", curves)


def prior_flags(species: str, pairs: PriorsAndDraws) -> Iterator[Flag]:
    """Priors that the data hardly narrow, and priors that the data contradict."""
    kept = {
        name: logs.std() / log_prior(prior).moments[1]
        for name, (prior, logs) in pairs.items()
        if name in ("r", "fmsy", "K") and not is_only_bounds(prior)
    }
    if dominated := [name for name, share in kept.items() if share > DOMINATED]:
        shares = listed(f"{min(kept[name], 1):.0%} for {label(name)}" for name in dominated)
        message = (
            f"The data say little about {listed(map(label, dominated))}: the posterior keeps "
            f"most of the prior's spread ({shares}). Results rest largely on the priors."
        )
        yield Flag(species, "prior_dominated", message)
    for name, (prior, logs) in pairs.items():
        low, high = _expected_range(log_prior(prior))
        if not low <= (middle := np.median(logs)) <= high:
            message = (
                f"The estimate of {_subject(name)}, "
                f"{number(np.exp(middle))}, lies outside the bulk of its prior "
                f"({number(np.exp(low))} to {number(np.exp(high))}). Check the prior and the data."
            )
            yield Flag(species, "prior_conflict", message)
        elif pressed := _pressed_bound(log_prior(prior), logs):
            side, bound = pressed
            if side == "lower" and "variance" in name:
                continue  # a floor on an error is meant to hold, and only widens the bands
            message = (
                f"The estimate of {_subject(name)}, {number(np.exp(middle))}, is pressed against "
                f"the {side} bound of its prior, {number(np.exp(bound))}. The data ask for more "
                "room, and the bands are too narrow. Widen the prior, unless the bound is certain."
            )
            yield Flag(species, "prior_conflict", message)


def _subject(name: str) -> str:
    """Parameters go by their names in the settings."""
    return label(name) if name.startswith("depletion[") else name


def _pressed_bound(prior: LogPrior, logs: Floats) -> tuple[str, float] | None:
    """The side and the log of a bound at which the draws pile up, more than the prior's would."""
    middle, prior_mean = np.median(logs), prior.moments[0]
    for side, bound in (("lower", prior.low), ("upper", prior.high)):
        is_piled_up = abs(bound - middle) < PRESSED * logs.std()
        if is_piled_up and abs(bound - logs.mean()) < abs(bound - prior_mean) / 2:
            return side, bound
    return None


def status_flags(series: StockSeries, quantities: dict[str, Floats]) -> Iterator[Flag]:
    """A band on B/Bmsy that runs from collapsed to healthy, by a wide margin, advises nobody.

    With very few years of data its width is the priors', so a lesser margin is enough.
    """
    _, low, high = band(quantities["b_over_bmsy"].ravel())
    years = {year for index in series.indices for year in index.years}
    if high > (UNKNOWN_STATUS if len(years) >= MIN_INDEX_YEARS else WIDE) * low and high > 1:
        message = (
            f"B/Bmsy lies anywhere from {number(low)} to {number(high)}: the data cannot tell a "
            "collapsed stock from a healthy one. Give firmer priors, or more years of an index."
        )
        yield Flag(series.species, "uninformative_fit", message)


def _expected_range(prior: LogPrior) -> Floats:
    """The central 99%. Flat and very vague priors are meant as no more than their bounds."""
    if prior.is_flat:
        prior = LogPrior(prior.low, prior.high)
    elif prior.moments[1] > VAGUE_SD:
        return np.array([max(prior.low, -700.0), min(prior.high, 700.0)])
    return prior.quantile(np.array([CONFLICT, 1 - CONFLICT]))
