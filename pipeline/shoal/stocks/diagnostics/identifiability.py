"""How much the data say, as against the priors: sensitivity, profiles and interval widths."""

from collections.abc import Iterator

import numpy as np

from shoal.arrays import Floats, band
from shoal.flags import Flag
from shoal.settings.prior import Prior
from shoal.stocks.diagnostics.check import Check, Curve, Verdict, graded, not_run
from shoal.stocks.least_squares.fit import LeastSquaresFit
from shoal.stocks.least_squares.model import INFEASIBLE
from shoal.stocks.priors.distributions import LogPrior, log_prior
from shoal.wording import listed, number, percent

WIDE = 10.0
SHIFT_WARN, SHIFT_FAIL = 0.1, 0.25
# A posterior that keeps this share of the prior's spread has half its precision from the prior.
DOMINATED = 0.7
CONFLICT, VAGUE_SD = 0.005, 3.0
LABELS = {"msy": "MSY", "fmsy": "Fmsy", "b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}

PriorsAndDraws = dict[str, tuple[Prior, Floats]]


def label(name: str) -> str:
    """A quantity's name in a sentence."""
    return LABELS.get(
        name, name.replace("_", " ").replace("depletion[", "depletion in ").rstrip("]")
    )


def prior_sensitivity(pairs: PriorsAndDraws, quantities: dict[str, Floats]) -> Check:
    """How the medians of MSY and B/Bmsy move when one prior moves by its standard deviation."""
    shifts = np.linspace(-1, 1, 5)
    changes = {
        (name, quantity): _shifted_medians(quantities[quantity].ravel(), logs, prior, shifts)
        for name, (prior, logs) in pairs.items()
        if not name.startswith(("q[", "observation_variance["))
        for quantity in ("msy", "b_over_bmsy")
    }
    if not changes:
        return not_run("prior_sensitivity", "the parameters of the stock are all fixed")
    name, quantity = max(changes, key=lambda key: np.abs(changes[key]).max())
    largest = float(np.abs(changes[name, quantity]).max())
    message = (
        f"Moving the prior on {label(name)} by one standard deviation moves {label(quantity)} "
        f"by {percent(largest) if largest < 0.99 else f'{largest:.0%}'}, the most for any prior."
    )
    curves = [Curve(key[1], key[0], shifts, change) for key, change in changes.items()]
    verdict = graded(largest, SHIFT_WARN, SHIFT_FAIL)
    return Check("prior_sensitivity", verdict, largest, message, "prior_sensitive", curves)


def _shifted_medians(values: Floats, logs: Floats, prior: Prior, shifts: Floats) -> Floats:
    """Relative changes. Weights exp(shift x / sd) move a lognormal prior by exactly `shift` SDs."""
    order = np.argsort(values)
    standard = (logs[order] - logs.mean()) / log_prior(prior).moments[1]
    below = np.exp(shifts[:, None] * np.clip(standard, -30, 30)).cumsum(axis=1)
    medians = values[order][(below < below[:, -1:] / 2).sum(axis=1)]
    return medians / medians[len(shifts) // 2] - 1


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
        if name in ("r", "fmsy", "K")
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
                f"The estimate of {label(name) if name.startswith('dep') else name}, "
                f"{number(np.exp(middle))}, lies outside the bulk of its prior "
                f"({number(np.exp(low))} to {number(np.exp(high))}). Check the prior and the data."
            )
            yield Flag(species, "prior_conflict", message)


def _expected_range(prior: LogPrior) -> Floats:
    """The central 99%. Flat and very vague priors are meant as no more than their bounds."""
    if prior.is_flat:
        prior = LogPrior(prior.low, prior.high)
    elif prior.moments[1] > VAGUE_SD:
        return np.array([max(prior.low, -700.0), min(prior.high, 700.0)])
    return prior.quantile(np.array([CONFLICT, 1 - CONFLICT]))
