"""Next year's advice for a stock, from nothing but its fit or a pool of fits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.flags import Flag
from shoal.fleets.paired import least_effective_draws
from shoal.policy.forecast.catch_rule import rule_catch, rule_error
from shoal.policy.forecast.checks import check_year
from shoal.policy.forecast.record import CatchRecord
from shoal.policy.forecast.start import advice_year
from shoal.policy.forecast.stock_forecast import StockForecast
from shoal.policy.tables.catch_advice import catch_advice
from shoal.policy.tables.kobe import KOBE_YEARS, kobe_matrix, kobe_status
from shoal.policy.verdict.stock import interim_doubts, stock_verdict
from shoal.policy.verdict.verdict import Doubt, Variant, Verdict, verdict_tables
from shoal.policy.verdict.weighing import LARGE_MOVE, flag_doubts, plain_label, variant
from shoal.seeds import generator
from shoal.settings import Settings
from shoal.settings.advice import AdviceSettings
from shoal.settings.file import SettingsLike, as_settings
from shoal.stocks.posterior import StockDraws
from shoal.stocks.result import StockFit
from shoal.wording import listed, notebook_html, number

Weights = Sequence[float] | Mapping[str, float] | None

# Enough to place an alternative's catch within about 3%.
ALTERNATIVE_DRAWS = 1000
_POINT_ESTIMATE = Doubt(
    "fail",
    "point_estimate",
    "The assessment gives no uncertainty, so no risk can be worked out.",
    "Give the draws of the outside assessment.",
)
_WIDE_FORECAST = Doubt(
    "warn",
    "wide_forecast",
    "The advice is far under the model's central figure, since the catch is so hard to foresee.",
    "Compare the scenario rule_median, and give the latest years' data.",
)
_OF_THE_ADVICE = ("beyond_record", "large_rise", _WIDE_FORECAST.cause)
_UNCHECKED = Doubt(
    "warn", "unchecked", "Most checks of the fit were switched off.", "Set diagnostics.enabled."
)


@dataclass(frozen=True)
class StockAdvice:
    """Next year's advice for one stock, as `advise_stock` and `advise_pool` give it.

    Attributes:
        verdict: The headline, how far to trust it, and why.

    Example:
        >>> advice = shoal.advise_stock(fit)  # doctest: +SKIP
        >>> advice.year, advice.catch, advice.tables["catch_advice"]  # doctest: +SKIP
    """

    verdict: Verdict
    forecast: StockForecast = field(repr=False)
    record: CatchRecord = field(repr=False)
    settings: Settings = field(repr=False)

    def _repr_html_(self) -> str:
        return notebook_html(self)

    def __repr__(self) -> str:
        verdict = self.verdict
        return (
            f"Advice for {verdict.species} in {self.year}: a catch of {number(self.catch, 3)}.\n"
            f"{verdict.action} {verdict.trust}"
        )

    @property
    def year(self) -> int:
        """The year that the advice is for."""
        return self.verdict.year

    @property
    def catch(self) -> float:
        """The headline: the rule's catch, a step towards it, or the precautionary one."""
        return self.verdict.advised

    @property
    def rule_catch(self) -> float:
        """The rule's catch, whatever the evidence."""
        return self.verdict.face_value

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """catch_advice, kobe_matrix, kobe_status and the verdict's tables, by name."""
        return self.forecast_tables() | verdict_tables([self.verdict])

    def forecast_tables(self) -> dict[str, pd.DataFrame]:
        """The tables but the verdict's."""
        parts = (self.forecast, self.record, self.rule_catch, self.settings)
        return {
            "catch_advice": catch_advice(*parts),
            "kobe_matrix": kobe_matrix(*parts),
            "kobe_status": kobe_status(self.forecast, self.record),
        }


def advise_stock(fit: StockFit, settings: SettingsLike = None) -> StockAdvice:
    """Next year's catch for one stock, with its scenarios and Kobe matrix.

    Args:
        fit: A fit with posterior draws, or an outside assessment.
        settings: `advice`, `seed`, `policy.draws` and `policy.biomass_limit` are read.

    Returns:
        The advice. Its tables are worked out when they are first read.

    Example:
        >>> shoal.advise_stock(fits["hake"], {"advice": {"percentile": 15}}).catch  # doctest: +SKIP
    """
    options = as_settings(settings)
    _check_spelling(fit.species, options.advice)
    return advise_fit(fit, _checked_year(fit.series.years[-1], options), options)


def advise_fit(
    fit: StockFit, year: int, settings: Settings, flags: Iterable[Flag] = ()
) -> StockAdvice:
    """The advice for `year`, weighing these flags beside the fit's own."""
    draws, record = _draws_of(fit), CatchRecord.of(fit.series)
    alternatives = (
        (each.name, plain_label(each.name, each.label), each.draws)
        for each in fit.alternatives(ALTERNATIVE_DRAWS)
    )
    doubts, effective = _doubts(fit, flags), least_effective_draws([fit])
    return advise_draws(draws, record, year, settings, doubts, alternatives, effective)


def advise_draws(
    draws: StockDraws,
    record: CatchRecord,
    year: int,
    settings: Settings,
    doubts: Iterable[Doubt] = (),
    alternatives: Iterable[tuple[str, str, StockDraws]] = (),
    effective_draws: float = np.inf,
) -> StockAdvice:
    """The advice from bare draws. Each alternative is a name, a label and draws."""
    forecast = _forecast(draws, settings.policy.draws, record, year, settings)
    catch, variants = rule_catch(forecast, settings.advice), []
    for name, label, others in alternatives:
        other = StockForecast.of(others, record.last_catch, year, 1, settings)
        value = rule_catch(other, settings.advice)
        variants.append(variant(name, label, value, catch, record.recent_catch))
    doubts = [*doubts, *([_POINT_ESTIMATE] if len(draws.r) == 1 else [])]
    doubts += interim_doubts(settings.advice.interim_catch.get(record.species), draws, record, year)
    central = rule_catch(forecast, settings.advice.model_copy(update={"percentile": 50.0}))
    if central > LARGE_MOVE * catch:
        doubts.append(_WIDE_FORECAST)
    error = rule_error(forecast, settings.advice, effective_draws)
    verdict = stock_verdict(forecast, record, catch, error, variants, doubts)
    return StockAdvice(verdict, forecast, record, settings)


def advise_pool(
    fits: Sequence[StockFit] | Mapping[str, StockFit],
    weights: Weights = None,
    settings: SettingsLike = None,
) -> StockAdvice:
    """One advice from several fits of the same stock, whose draws are pooled.

    Args:
        fits: Fits that end in the same catch year. Names, if given, appear in the verdict.
        weights: One for each fit, in order or by name, on any scale. Default: equal.
        settings: As for `advise_stock`.

    Returns:
        The advice. It cannot be trusted if any one of the fits would overturn it.

    Example:
        >>> shoal.advise_pool({"base": base, "fox": fox}, [2, 1]).catch  # doctest: +SKIP
    """
    options = as_settings(settings)
    if not isinstance(fits, Mapping):
        fits = {f"fit {place}": fit for place, fit in enumerate(fits, 1)}
    counts = _pool_counts(list(fits), weights, options.policy.draws)
    members = {name: (fits[name], n) for name, n in zip(fits, counts, strict=True) if n}
    records = {name: CatchRecord.of(fit.series) for name, (fit, _) in members.items()}
    record = _common_record(
        [records[name] for name in sorted(members, key=lambda n: -members[n][1])]
    )
    year = _checked_year(record.last_year, options)
    forecast = StockForecast.pool(
        [
            _forecast(_draws_of(fit), count, records[name], year, options)
            for name, (fit, count) in members.items()
        ]
    )
    catch = rule_catch(forecast, options.advice)
    own = {name: advise_stock(fit, options).verdict for name, (fit, _) in members.items()}
    variants: list[Variant] = [
        variant(f"scenario:{name}", f"{name} alone", each.face_value, catch, record.recent_catch)
        for name, each in own.items()
    ]
    doubts = dict.fromkeys(d for name, each in own.items() for d in _member_doubts(name, each))
    effective = least_effective_draws(fit for fit, _ in members.values())
    error = rule_error(forecast, options.advice, effective)
    verdict = stock_verdict(forecast, record, catch, error, variants, doubts)
    return StockAdvice(verdict, forecast, record, options)


def _member_doubts(name: str, verdict: Verdict) -> Iterator[Doubt]:
    """Those that speak of a member's own advice must not pass for the pool's."""
    of_its_advice = {each.alternative for each in verdict.variants} | set(_OF_THE_ADVICE)
    for doubt in verdict.doubts:
        text = f"In {name} alone: {doubt.text[0].lower()}{doubt.text[1:]}"
        yield doubt._replace(text=text) if doubt.cause in of_its_advice else doubt


def _check_spelling(species: str, advice: AdviceSettings) -> None:
    """Other stocks' names may well be near this one, so only a change of case is refused."""
    for key in ("interim_catch", "catches"):
        for name in getattr(advice, key):
            if name != species and name.strip().casefold() == species.casefold():
                raise InputError(f"settings, advice.{key}: write '{name}' as '{species}'.")


def _forecast(
    draws: StockDraws, count: int, record: CatchRecord, year: int, settings: Settings
) -> StockForecast:
    sample = draws.sample(count, generator(settings.seed, "pairing", draws.species))
    return StockForecast.of(sample, record.last_catch, year, KOBE_YEARS, settings)


def _draws_of(fit: StockFit) -> StockDraws:
    if (draws := fit.draws) is None:
        raise InputError(
            f"{fit.species}: the fit has no posterior draws, so there is no advice. Fit it by "
            "MCMC, and read its flags if that failed."
        )
    return draws


def _checked_year(last_catch_year: int, settings: Settings) -> int:
    check_year(last_catch_year, settings.advice)
    return advice_year(last_catch_year, settings.advice)


def _doubts(fit: StockFit, flags: Iterable[Flag]) -> Iterator[Doubt]:
    yield from flag_doubts([*flags, *fit.flags])
    if not fit.job.diagnostics.enabled and fit.job.outside is None:
        yield _UNCHECKED


def _pool_counts(names: list[str], weights: Weights, draws: int) -> list[int]:
    given: Any = [1] * len(names) if weights is None else weights
    if isinstance(given, Mapping | pd.Series) and set(given.keys()) == set(names):
        given = [given[name] for name in names]
    elif isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex):
        given = None  # labelled, but not with the fits' names
    try:
        shares = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        shares = np.array(np.nan)
    if shares.shape != (len(names),) or not (np.all(shares >= 0) and 0 < shares.sum() < np.inf):
        raise InputError(
            f"weights: expected one for each of the {len(names)} fits, in their order or by their "
            "names: numbers, none negative and not all zero."
        )
    return np.diff(np.round(np.r_[0, shares.cumsum()] / shares.sum() * draws)).astype(int).tolist()


def _common_record(records: list[CatchRecord]) -> CatchRecord:
    """The first, if all are of one stock and end together."""
    ends = {f"{record.species} to {record.last_year}" for record in records}
    if len(ends) > 1:
        raise InputError(
            f"fits: a pool needs one stock and one last catch year, not {listed(sorted(ends))}. "
            "Pool each stock apart, and give its fits the same last_year."
        )
    return records[0]
