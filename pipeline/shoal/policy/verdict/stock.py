"""The verdict on one stock: which catch leads, and why."""

from collections.abc import Iterable, Sequence

import numpy as np

from shoal.policy.forecast.catch_rule import precautionary_catch
from shoal.policy.forecast.record import Record
from shoal.policy.forecast.stock_forecast import StockForecast
from shoal.policy.verdict import weighing
from shoal.policy.verdict.verdict import Doubt, Variant, Verdict
from shoal.wording import number, percent

# Advice beyond the highest catch on record must not be this many times an alternative's.
UNTRIED_MARGIN = 2.0


def stock_verdict(
    forecast: StockForecast,
    record: Record,
    rule_catch: float,
    variants: Sequence[Variant],
    doubts: Iterable[Doubt],
) -> Verdict:
    """The rule's catch leads, unless a doubt of weight `fail` makes it the precautionary one."""
    recent = record.recent_catch
    level, all_doubts = weighing.ranked(
        [
            *weighing.variant_doubts(variants, rule_catch, recent),
            *_untried(rule_catch, record, variants),
            *doubts,
        ]
    )
    is_weak = level == "fail"
    advised = precautionary_catch(rule_catch, record) if is_weak else rule_catch
    return Verdict(
        record.species,
        forecast.outlook.year,
        level,
        lead="precautionary" if is_weak else "advice",
        advised=advised,
        recent=recent,
        direction=weighing.direction(advised, recent),
        face_value=rule_catch,
        action=_action(advised, record),
        finding=_finding(forecast, record),
        sensitivity=weighing.sensitivity(variants, rule_catch, recent),
        meanwhile=_meanwhile(advised) if is_weak else "",
        data_needed=weighing.data_needed(level, all_doubts),
        doubts=all_doubts,
        variants=tuple(variants),
    )


def unfitted_verdict(record: Record, year: int, doubts: Iterable[Doubt]) -> Verdict:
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
        meanwhile=_meanwhile(advised),
        data_needed=weighing.data_needed(level, all_doubts),
        doubts=all_doubts,
    )


def _untried(rule_catch: float, record: Record, variants: Sequence[Variant]) -> list[Doubt]:
    """A rise can keep its direction under every alternative, and still be a leap in the dark."""
    if weighing.direction(rule_catch, record.highest_catch) != "rise":
        return []
    text = "The model's advice is above any catch on record"
    lowest = min(variants, key=lambda each: each.value, default=None)
    if lowest is None or rule_catch <= UNTRIED_MARGIN * lowest.value:
        return [Doubt("warn", "beyond_record", f"{text}.", "Raise the catch in steps, and refit.")]
    text += f", and with {lowest.label} it would be less than half as much."
    return [Doubt("fail", "beyond_record", text, weighing.data_for(lowest.alternative))]


def _action(advised: float, record: Record) -> str:
    recent = record.recent_catch
    if recent == 0:
        return "Fishing can reopen." if advised > 0 else "Keep the stock closed to fishing."
    if advised == 0:
        return "Take no catch."
    change = weighing.change(advised, recent)
    rise = f"by {change}"
    if advised >= weighing.MANYFOLD * recent:
        rise = f"to {number(advised / recent)} times its recent level"
    if weighing.direction(advised, record.highest_catch) == "rise":
        rise += ", but best in steps, since so much has never been taken"
    return {
        "cut": f"Cut the catch by {change}.",
        "hold": "Keep the catch about where it is.",
        "rise": f"The catch can rise {rise}.",
    }[weighing.direction(advised, recent)]


def _finding(forecast: StockForecast, record: Record) -> str:
    status, pressure = forecast.todays_status, forecast.todays_pressure
    size = (
        f"In {record.last_year} the stock was about {number(float(np.median(status)))} times the "
        "size that gives the most catch. The chance that it was under that size is "
        f"{percent(float(np.mean(status < 1)))}"
    )
    if record.closed_since is not None:
        return f"The last catch was in {record.closed_since - 1}. {size}."
    return f"{size}, and that it was fished too hard {percent(float(np.mean(pressure > 1)))}."


def _meanwhile(advised: float) -> str:
    limit = "Take no more than the precautionary catch" if advised > 0 else "Take no catch"
    return f"{limit}, keep up the surveys and catch records, and assess again each year."
