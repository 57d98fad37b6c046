"""Prices, costs and catchabilities as correlated AR(1) series in logs.

The reference years are a short sample of such a series, so each draw gets its own long-run level.
A year ahead departs from that level, and starts from where the series was last seen. Persistence
and variance are drawn from their posterior, by restricted likelihood (Harville 1974).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.fleets.money import loadings
from shoal.seeds import generator

# Older years say more about trends than about the present.
MAX_YEARS = 15
# A flat prior. From so few years, a higher persistence cannot be told from a trend.
PERSISTENCES = np.linspace(0.0, 0.8, 9)
# A fit to CPUE takes the slow part of the noise for biomass, so what it leaves can alternate.
RESIDUAL_PERSISTENCES = np.linspace(-0.5, 0.8, 14)
# With two or three years the variance has no mean, and a few draws would decide every expectation.
MAX_SD_RATIO = 3.0
MAX_SD = 1.0


class SeriesGroup(NamedTuple):
    """Series (series, year) over their values today, which share one persistence.

    weights (series,) say how much each matters. With `assumed_sd`, all vary as one by that much.
    """

    values: Floats
    weights: Floats
    assumed_sd: float | None = None
    persistences: Floats = PERSISTENCES


class _Spread(NamedTuple):
    """Draws (draw, series), in logs. level_sd is that of the level around today's value."""

    sd: Floats
    persistence: Floats
    level_sd: Floats


@dataclass(frozen=True)
class Variation:
    """level, sd and persistence are (draw, series), and in logs like observed (series, year).

    directions (shock, series) have unit length, and their products are the correlations.
    """

    level: Floats
    sd: Floats
    persistence: Floats
    directions: Floats
    observed: Floats
    years: range

    def take(self, draws: slice) -> "Variation":
        """The first draws. They meet the same years as they do among all."""
        return replace(
            self, level=self.level[draws], sd=self.sd[draws], persistence=self.persistence[draws]
        )

    def unseen(self) -> "Variation":
        """The same, with no knowledge of any one year."""
        return replace(self, observed=np.full_like(self.observed, np.nan))

    def ahead(self, years: range, seed: int) -> Iterator[Floats]:
        """Each year's multiples of today's values (draw, series)."""
        dates = np.array(self.years)
        is_seen = ~np.isnan(self.observed) & (dates < years.start)
        last_seen = (dates * is_seen).max(axis=1)[is_seen.any(axis=1)]
        first = max(int(last_seen.min(initial=years.start)), years.start - MAX_YEARS)
        # This keeps the mean over the years at the draw's level.
        centre, renewal = self.level - self.sd**2 / 2, np.sqrt(1 - self.persistence**2)
        state = centre + self._shock(first - 1, seed)
        for year in range(first, years.stop):
            state = centre + self.persistence * (state - centre) + renewal * self._shock(year, seed)
            if year in self.years:
                seen = self.observed[:, year - self.years.start]
                state = np.where(np.isnan(seen), state, seen)
            if year in years:
                yield np.exp(state)

    def _shock(self, year: int, seed: int) -> Floats:
        shape = (len(self.sd), len(self.directions))
        normal = generator(seed, "swings", str(year)).standard_normal(shape)
        return self.sd * (normal @ self.directions)


def estimate_variation(
    groups: dict[str, SeriesGroup], years: range, reference_years: list[int], draws: int, seed: int
) -> Variation:
    """The variation of the groups' series, in their order. One that never varied stays at 1."""
    observed, directions, spreads = [], [], []
    for name, group in groups.items():
        logs = _recent_logs(group.values)
        # The last shock is for an assumed spread, which is independent of all else.
        shocks = np.pad(loadings(logs), ((0, 0), (0, 1)))
        if group.assumed_sd is None:
            rng = generator(seed, "variation", name)
            spread = _posterior(logs, group, reference_years, draws, rng)
        else:
            sd = np.full((draws, len(logs)), np.sqrt(np.log1p(group.assumed_sd**2)))
            spread = _Spread(sd, np.zeros_like(sd), sd / np.sqrt(len(reference_years)))
            shocks[:, :-1], shocks[:, -1] = 0.0, 1.0
        observed.append(np.where(spread.sd.max(axis=0)[:, None] > 0, logs, np.nan))
        directions.append(shocks)
        spreads.append(spread)
    shocks = np.vstack(directions).T
    shocks = shocks[shocks.any(axis=1)]
    length = np.linalg.norm(shocks, axis=0)
    unit = shocks / np.where(length > 0, length, 1.0)
    sd, persistence, level_sd = map(np.hstack, zip(*spreads, strict=True))
    level = level_sd * (generator(seed, "levels").standard_normal((draws, len(unit))) @ unit)
    return Variation(level, sd, persistence, unit, np.vstack(observed), years)


def _recent_logs(values: Floats) -> Floats:
    """Logs of the last years that the group has. Values that differ only by rounding are NaN."""
    logs = np.log(np.where((values > 0) & np.isfinite(values), values, np.nan))
    last = np.flatnonzero(~np.isnan(logs).all(axis=0)).max(initial=0)
    logs[:, : max(last + 1 - MAX_YEARS, 0)] = np.nan
    logs[np.linalg.norm(loadings(logs), axis=1) < 1e-9] = np.nan
    return logs


def _posterior(
    logs: Floats,
    group: SeriesGroup,
    reference_years: list[int],
    draws: int,
    rng: np.random.Generator,
) -> _Spread:
    counts, grid = (~np.isnan(logs)).sum(axis=1), group.persistences
    varied = np.flatnonzero(counts > 1)
    if not len(varied):
        return _Spread(*np.zeros((3, draws, len(logs))))
    fitted = np.zeros((3, len(grid), len(logs)))
    for row in varied:
        known = np.flatnonzero(~np.isnan(logs[row]))
        fitted[:, :, row] = _restricted_fit(known, logs[row, known], grid)
    sample_sd, of_all_years, likelihood = fitted
    # The series move together, so all of them count as much as one.
    share = np.nan_to_num(group.weights[varied]) + np.finfo(float).tiny
    share /= share.sum()
    chance = np.exp((pooled := likelihood[:, varied] @ share) - pooled.max())
    chosen = rng.choice(len(grid), draws, p=chance / chance.sum())
    freedom = (counts[varied] - 1) @ share
    ratio = np.minimum(np.sqrt(freedom / rng.chisquare(freedom, draws)), MAX_SD_RATIO)
    sample_sd = np.minimum(sample_sd[chosen], MAX_SD)
    sd = np.minimum(sample_sd * ratio[:, None], MAX_SD)
    # Today's departure from the mean of all years is itself part of the sample, so the doubt about
    # the variance widens only the error of that mean.
    of_today = _variance_of_mean(grid, reference_years)[chosen, None]
    unseen = np.minimum(of_all_years[chosen], of_today)
    level_sd = np.sqrt(sample_sd**2 * (of_today - unseen) + sd**2 * unseen)
    persistence = np.broadcast_to(np.maximum(grid[chosen, None], 0.0), sd.shape)
    return _Spread(sd, persistence, level_sd)


def _restricted_fit(years: Ints, values: Floats, persistences: Floats) -> Floats:
    """At each persistence: the SD, the mean's variance over a year's, and the log likelihood."""
    correlation = persistences[:, None, None] ** np.abs(years[:, None] - years)
    precision, freedom = np.linalg.inv(correlation), len(values) - 1
    information = precision.sum(axis=(1, 2))
    residuals = values - (precision.sum(axis=1) @ values / information)[:, None]
    squares = np.einsum("pi,pij,pj->p", residuals, precision, residuals)
    deviance = np.linalg.slogdet(correlation)[1] + np.log(information) + freedom * np.log(squares)
    return np.array([np.sqrt(squares / freedom), 1 / information, -deviance / 2])


def _variance_of_mean(persistence: Floats, years: list[int]) -> Floats:
    """That of the mean over these years, as a share of one year's."""
    pairs = np.bincount(np.abs(np.subtract.outer(years, years)).ravel())
    return np.polynomial.polynomial.polyval(persistence, pairs / pairs.sum())
