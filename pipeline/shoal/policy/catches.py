"""The catch advice for every stock of a fishery. It needs neither effort nor money."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from shoal.flags import FISHERY, Flag
from shoal.fleets.paired import Fitted
from shoal.ingest.data import FisheryData
from shoal.policy.forecast.checks import with_advice_year
from shoal.policy.forecast.record import CatchRecord
from shoal.policy.forecast.start import advice_year
from shoal.policy.stock_advice import advise_draws, advise_fit
from shoal.policy.verdict.fishery import catch_verdict, fishery_doubts
from shoal.policy.verdict.stock import unfitted_verdict
from shoal.policy.verdict.verdict import Verdict, verdict_tables
from shoal.policy.verdict.weighing import flag_doubts
from shoal.settings import Settings
from shoal.stocks.result import StockFit
from shoal.stocks.series.observations import StockSeries

TABLES = (
    "catch_advice",
    "kobe_matrix",
    "kobe_status",
    "verdict",
    "verdict_doubts",
    "verdict_variants",
)


@dataclass(frozen=True)
class CatchAdvice:
    """The fitted stocks' tables, and every stock's verdict and share of the recent catch."""

    year: int
    tables: dict[str, pd.DataFrame]
    verdicts: dict[str, Verdict]
    shares: dict[str, float]

    def judged(self, flags: Iterable[Flag]) -> dict[str, pd.DataFrame]:
        """The verdict's tables, for a fishery whose effort is not advised on."""
        doubts = fishery_doubts(self.verdicts, self.shares, flags, None)
        whole = catch_verdict(self.verdicts, doubts, self.year)
        return verdict_tables([whole, *self.verdicts.values()])


def advise_catches(
    data: FisheryData,
    fit_of: Callable[[str], Fitted | None],
    flags: Iterable[Flag],
    last_year: int,
    settings: Settings,
) -> CatchAdvice:
    """`flags` are those of the data and the fits, and `last_year` the last with a fitted catch.

    Each fit is looked up once and then let go, so `fit_of` may load it from disk.
    """
    settings = with_advice_year(data, last_year, settings)
    year, flags_of = advice_year(last_year, settings.advice), defaultdict(list)
    for flag in flags:
        flags_of[flag.species].append(flag)
    parts, verdicts, sizes = defaultdict(list), {}, {}
    for species, catch in _known_catches(data).items():
        fit, own = fit_of(species), [*flags_of[FISHERY], *flags_of[species]]
        draws = fit.draws if fit else None
        if isinstance(fit, StockFit):
            record = CatchRecord.of(fit.series)
        else:
            record = _record(species, catch.loc[: draws.years[-2]] if draws else catch)
        sizes[species] = record.recent_catch
        if draws is None:
            verdicts[species] = unfitted_verdict(record, year, flag_doubts(own))
            continue
        if isinstance(fit, StockFit):
            advice = advise_fit(fit, year, settings, own)
        else:
            advice = advise_draws(draws, record, year, settings, flag_doubts(own))
        verdicts[species] = advice.verdict
        for name, table in advice.forecast_tables().items():
            parts[name].append(table)
    tables = {name: pd.concat(each, ignore_index=True) for name, each in parts.items()}
    total = sum(sizes.values())
    shares = {name: size / total if total else 1 / len(sizes) for name, size in sizes.items()}
    return CatchAdvice(year, tables, verdicts, shares)


def _known_catches(data: FisheryData) -> dict[str, pd.Series]:
    """Each species' total catch by year."""
    totals = data.catch.dropna(subset="catch").groupby(["species", "year"])["catch"].sum()
    return {str(name): own.droplevel(0) for name, own in totals.groupby(level=0)}


def _record(species: str, catch: pd.Series) -> CatchRecord:
    """Of a stock whose series was not kept."""
    first_year = int(catch.index[-1]) + 1 - len(catch)
    return CatchRecord.of(StockSeries(species, first_year, tuple(catch), ()))
