"""What lies behind the advice on effort: why, where effort is headed, and what is promised."""

import math
import re
from collections.abc import Iterator, Mapping

from shoal.policy.forecast.quotas import Choke
from shoal.policy.verdict.effort_choice import EffortChoice
from shoal.policy.verdict.verdict import Direction, Level, Verdict
from shoal.policy.verdict.weighing import direction, in_words, named
from shoal.wording import number

CLOSURE, WHY, HEADED = "The closure:", "Why:", "Where effort is headed:"
START, PROMISE, QUOTAS = "Where effort starts:", "The promise:", "Quotas:"
_OPENING = re.compile(f"(?:^| )({CLOSURE}|{START}|{WHY}|{HEADED}|{PROMISE}|{QUOTAS}) ")
_SURE_CHOKE = 0.9
_NOTHING_PAYS = {
    "profit": "No level of effort is expected to earn more than it costs.",
    "catch": "Any effort is expected to lower the total catch in the long run.",
}
_PAYS: dict[Direction, str] = {
    "cut": "Less effort would give more {} in the long run.",
    "hold": "Today's effort gives about the most {} in the long run.",
    "rise": "More effort would give more {} in the long run.",
}


def effort_finding(
    choice: EffortChoice, level: Level, stocks: Mapping[str, Verdict], quotas: str
) -> str:
    """A few parts, each with its opening. `quotas` is what `choke_finding` gives."""
    parts = {CLOSURE: list(_closure(choice, stocks))}
    if choice.has_moved:
        parts[START] = [f"From the last year's effort, {number(choice.now)} times today's."]
    if choice.best == 0:
        parts[WHY] = [_NOTHING_PAYS[choice.aim]]
    elif level == "fail" and choice.is_rise:
        parts[WHY] = ["The evidence is too weak to show that more effort would be safe."]
    else:
        parts[WHY] = list(_reasons(choice, stocks))
        parts[HEADED] = list(_destination(choice))
        parts[PROMISE] = list(_promise(choice, stocks))
    if PROMISE not in parts and choice.exceptions:
        parts[WHY].append(
            f"Even with these fleets closed, {named(choice.exceptions)} would have about a "
            f"{100 * (1 - choice.probability):g}% chance of being under the limit, or more."
        )
    parts[QUOTAS] = [quotas] if quotas else []
    return " ".join(" ".join([opening, *said]) for opening, said in parts.items() if said)


def finding_parts(finding: str) -> list[tuple[str, str]]:
    """Each part's opening and text. A finding without openings is one part."""
    first, *rest = _OPENING.split(finding)
    parts = [("", first), *zip(rest[::2], rest[1::2], strict=True)]
    return [(opening, text) for opening, text in parts if text]


def choke_finding(choke: Choke, first: float) -> str:
    """A warning if quotas stop the fleets short of the `first` year's effort."""
    if direction(stop := choke.effort, first) != "cut":
        return ""
    when = f"sooner, at about {number(stop)} times today's effort" if stop > 0 else "at once"
    if choke.chance < _SURE_CHOKE:
        return f"A quota, most likely that for {choke.species}, would stop the fleets {when}."
    return f"The quota for {choke.species} would stop the fleets {when}."


def _closure(choice: EffortChoice, stocks: Mapping[str, Verdict]) -> Iterator[str]:
    if choice.closed_since is not None:
        yield (
            f"The fishery has been closed since {choice.closed_since}, so “today's effort” is that "
            "of the years before."
        )
        yield from (own.finding for own in stocks.values() if len(stocks) == 1)


def _reasons(choice: EffortChoice, stocks: Mapping[str, Verdict]) -> Iterator[str]:
    if choice.has_moved:
        if (way := direction(choice.safe, choice.now)) != "hold" and not choice.binding:
            yield _PAYS[way].format(choice.aim)
        for name in choice.binding[:1]:
            yield (
                f"Above {number(choice.safe)} times today's effort, {name} would too often be "
                "under the limit."
            )
        return
    way = direction(choice.safe, 1.0)
    if not choice.binding:
        if way == direction(choice.best, 1.0):
            yield _PAYS[way].format(choice.aim)
        return
    name = choice.binding[0]
    if way == "rise":
        yield _PAYS[way].format(choice.aim)
        yield f"The rise stops where {name} would too often be under the limit."
    elif way == "hold":
        yield f"With more effort, {name} would too often be under the limit."
    else:
        yield (
            f"At today's effort, the yearly chance that {name} is under the limit would in time "
            f"be {in_words(choice.todays_risk)}."
        )
    if choice.is_insurance:
        yield "It would still most likely be a healthy stock."
        yield "The cut insures against doubt and bad years."
    elif way == "cut" and choice.closed_since is None and stocks[name].direction != "cut":
        yield "Its own catch advice allows more, since that looks only one year ahead."


def _destination(choice: EffortChoice) -> Iterator[str]:
    if choice.safe == 0:
        yield "To none, since no fishing that pays would keep the promise."
        return
    yield (
        f"To {number(choice.safe)} times today's. On average, that gives the most {choice.aim} "
        "that the promise allows."
    )
    if choice.is_insurance:
        yield f"Without the promise, it would be {number(choice.best)} times today's."


def _promise(choice: EffortChoice, stocks: Mapping[str, Verdict]) -> Iterator[str]:
    """It states when it holds, and for which stocks."""
    fitted = [own.species for own in stocks.values() if not math.isnan(own.face_value)]
    kept = [species for species in fitted if species not in choice.exceptions]
    when = f"in any one year from {choice.promise_year} on"
    if choice.promise_year is None:
        when = "in the long run, if there were no good and bad years"
    chance = f"a {100 * choice.probability:g}% chance of being above the limit {when}"
    each = "stock" if len(fitted) == len(stocks) else "assessed stock"
    each = f"each {each}" if len(stocks) > 1 else "the stock"
    if not choice.exceptions:
        yield f"At that effort, {each} would have at least {chance}."
    elif not kept:
        yield (
            f"The aim is for {each} to have {chance}. Even with these fleets closed it would "
            "barely reach that or miss it, so the promise is only that they add little to the risk."
        )
    else:
        count = len(choice.exceptions)
        who, others = f"{each} but {named(choice.exceptions)}", "those"
        if count == 1:
            others = "that stock"
        elif len(kept) < count:
            who, others = named(kept), f"the other {count}"
        yield f"At that effort, {who} would have at least {chance}."
        yield (
            f"Even with these fleets closed, {others} would barely reach that or miss it, so the "
            "fleets may add only a little to the risk."
        )
