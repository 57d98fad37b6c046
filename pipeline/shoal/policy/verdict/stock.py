"""The verdict on one stock: which catch leads, and why."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from shoal.policy.forecast.catch_rule import precautionary_catch, stepped_catch
from shoal.policy.forecast.checks import MAX_YEARS_AHEAD
from shoal.policy.forecast.record import BEYOND_RECORD, CatchRecord
from shoal.policy.forecast.stock_forecast import StockForecast
from shoal.policy.verdict import weighing
from shoal.policy.verdict.verdict import Doubt, Level, Variant, Verdict
from shoal.stocks.posterior import StockDraws
from shoal.wording import number

# Advice beyond the highest catch on record must not be this many times an alternative's.
UNTRIED_MARGIN = 2.0
# Advice for more than this many years after the last catch rests largely on the years assumed.
MAX_FRESH_YEARS = 3
# An interim catch that departs from the last by this share of the biomass shows in a survey.
VISIBLE_CATCH = 0.05
# The alternatives move the rule's catch, which is not always the one that is advised.
_SUBJECTS = {
    "advice": "the model's advice",
    "stepped": "the model's advice beyond this first step",
    "precautionary": "the model's advice without the precaution",
}


def stock_verdict(
    forecast: StockForecast,
    record: CatchRecord,
    rule_catch: float,
    rule_error: float,
    variants: Sequence[Variant],
    doubts: Iterable[Doubt],
) -> Verdict:
    """The rule's catch leads, or a step towards it, or on a `fail` the precautionary one."""
    recent, step = record.recent_catch, stepped_catch(rule_catch, record)
    others = [
        *_untried(rule_catch, step, record, variants),
        *_stale(forecast.outlook.year, record),
        *doubts,
    ]
    is_weak = any(each.overturns for each in variants) or any(d.weight == "fail" for d in others)
    lead = "precautionary" if is_weak else "stepped" if step < rule_catch else "advice"
    moves = weighing.variant_doubts(variants, rule_catch, recent, _SUBJECTS[lead])
    level, all_doubts = weighing.ranked([*moves, *others])
    headline = precautionary_catch if is_weak else stepped_catch
    lowest, advised, highest = (headline(rule_catch + n * rule_error, record) for n in (-1, 0, 1))
    return Verdict(
        record.species,
        forecast.outlook.year,
        level,
        lead=lead,
        advised=advised,
        recent=recent,
        direction=weighing.direction(advised, recent),
        face_value=rule_catch,
        action=_action(advised, record, is_step=lead == "stepped"),
        finding=_finding(forecast, record),
        sensitivity=weighing.sensitivity(variants, rule_catch, recent, _SUBJECTS[lead]),
        meanwhile=_meanwhile(advised, record, rule_catch) if is_weak else "",
        data_needed=weighing.data_needed(level, all_doubts),
        mc_error=(highest - lowest) / 2,
        doubts=all_doubts,
        variants=tuple(variants),
    )


def unfitted_verdict(record: CatchRecord, year: int, doubts: Iterable[Doubt]) -> Verdict:
    """For a stock without a fit, recent catch is all that there is to go by."""
    advised = precautionary_catch(np.inf, record)
    no_fit = Doubt("fail", "not_fitted", "The stock has no fit.", weighing.data_for("not_fitted"))
    level, all_doubts = weighing.ranked([no_fit, *(d for d in doubts if d.cause != no_fit.cause)])
    return Verdict(
        record.species,
        year,
        level,
        lead="precautionary",
        advised=advised,
        recent=record.recent_catch,
        direction=weighing.direction(advised, record.recent_catch),
        face_value=np.nan,
        action=_action(advised, record),
        finding="The state of the stock is not known.",
        meanwhile=_meanwhile(advised, record),
        data_needed=weighing.data_needed(level, all_doubts),
        mc_error=0.0,
        doubts=all_doubts,
    )


def interim_doubts(
    catch: float | None, draws: StockDraws, record: CatchRecord, year: int
) -> Iterator[Doubt]:
    """Of the catch that the user gave for each year before `year`."""
    years = year - record.last_year - 1
    if catch is None or years < 1:
        return
    if catch > BEYOND_RECORD * record.highest_catch:
        text = (
            f"The advice assumes an interim catch of {number(catch, 3)}, though the highest catch "
            f"on record is {number(record.highest_catch, 3)}."
        )
        remedy = "Check that advice.interim_catch is for one year, in the unit of the catch."
        yield Doubt("warn", "interim_beyond_record", text, remedy)
    surveyed = min(draws.later_process_errors.shape[1], years)
    if surveyed * abs(catch - record.last_catch) > VISIBLE_CATCH * np.median(draws.biomass[:, -1]):
        text = (
            "The interim catch is unlike the last, and a later survey already shows some of its "
            "effect, which is thus counted twice."
        )
        remedy = "Put that catch in the catch table, so that the fit knows it, and set advice.year."
        yield Doubt("warn", "interim_surveyed", text, remedy)


def _untried(
    rule_catch: float, step: float, record: CatchRecord, variants: Sequence[Variant]
) -> Iterator[Doubt]:
    """A rise can keep its direction under every alternative, and still be a leap in the dark."""
    text = "The model would allow more than any catch on record"
    remedy = "Rise in steps, and refit."
    lowest = min(variants, key=lambda each: each.value, default=None)
    if (
        _is_above_record(rule_catch, record)
        and lowest
        and rule_catch > UNTRIED_MARGIN * lowest.value
    ):
        text += f", but less than half as much with {lowest.label}."
        yield Doubt("fail", "beyond_record", text, weighing.data_for(lowest.alternative))
    elif step < rule_catch:
        text = "The model would allow a leap in catch, which only a smaller rise can test."
        yield Doubt("warn", "large_rise", text, remedy)
    elif _is_above_record(rule_catch, record):
        yield Doubt("warn", "beyond_record", f"{text}.", remedy)


def _is_above_record(catch: float, record: CatchRecord) -> bool:
    return weighing.direction(catch, record.highest_catch) == "rise"


def _stale(year: int, record: CatchRecord) -> Iterator[Doubt]:
    if (gap := year - record.last_year) > MAX_FRESH_YEARS:
        text = f"The catch data end in {record.last_year}, so the years since then are assumed."
        weight: Level = "fail" if gap > MAX_YEARS_AHEAD else "warn"
        yield Doubt(weight, "stale", text, weighing.data_for("stale"))


def _action(advised: float, record: CatchRecord, is_step: bool = False) -> str:
    recent = record.recent_catch
    if recent == 0:
        return "Fishing can reopen." if advised > 0 else "Keep the stock closed to fishing."
    if advised == 0:
        return "Take no catch."
    change = weighing.change(advised, recent)
    rise = f"by {change}"
    if advised >= weighing.MANYFOLD * recent:
        rise = f"to {number(advised / recent)} times its recent level"
    if is_step:
        rise += ", as a first step"
    elif _is_above_record(advised, record):
        rise += ", but best in steps, since so much has never been taken"
    return {
        "cut": f"Cut the catch by {change}.",
        "hold": "Keep the catch about where it is.",
        "rise": f"The catch can rise {rise}.",
    }[weighing.direction(advised, recent)]


def _finding(forecast: StockForecast, record: CatchRecord) -> str:
    status, pressure = forecast.todays_status, forecast.todays_pressure
    size = (
        f"In {record.last_year} the stock was about {number(float(np.median(status)))} times the "
        "size that gives the most catch. The chance that it was under that size is "
        f"{weighing.in_words(float(np.mean(status < 1)))}"
    )
    if record.closed_since is not None:
        return f"The last catch was in {record.closed_since - 1}. {size}."
    too_hard = weighing.in_words(float(np.mean(pressure > 1)))
    return f"{size}, and the chance that it was fished too hard is {too_hard}."


def _meanwhile(advised: float, record: CatchRecord, rule_catch: float = 0.0) -> str:
    if record.recent_catch == 0 and rule_catch > 0:
        return (
            "The model would reopen the stock, on evidence too weak to act on. Keep up the "
            "surveys, and assess again each year."
        )
    limit = "Take no more than the precautionary catch" if advised > 0 else "Take no catch"
    return f"{limit}, keep up the surveys and catch records, and assess again each year."
