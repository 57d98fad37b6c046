"""The fishery's action and findings, in plain words."""

import math
from collections.abc import Iterator, Mapping

from shoal.policy.verdict.effort_choice import EffortChoice
from shoal.policy.verdict.verdict import Direction, Level, Verdict
from shoal.policy.verdict.weighing import change, direction, named
from shoal.wording import number, percent

_OF_CATCH: dict[Direction, str] = {
    "cut": "Cut the catch of {}.",
    "hold": "Keep the catch of {} about where it is.",
    "rise": "The catch of {} can rise.",
}
_NOTHING_PAYS = {
    "profit": "No level of effort is expected to earn more than it costs.",
    "catch": "Any effort is expected to lower the total catch in the long run.",
}


def catch_action(stocks: Mapping[str, Verdict]) -> str:
    """Which way each stock's catch goes."""
    closed = [species for species, own in stocks.items() if own.advised == 0]
    sentences = [f"Take no catch of {named(closed)}."] if closed else []
    for way, sentence in _OF_CATCH.items():
        if names := [s for s, own in stocks.items() if own.direction == way and s not in closed]:
            sentences.append(sentence.format(named(names)))
    return " ".join(sentences)


def effort_action(
    choice: EffortChoice, level: Level, first: float, target: float, year: int
) -> str:
    """The transition's `first` effort, and where it goes from there."""
    if choice.closed_since is not None:
        if first == 0:
            return f"Keep the fishery closed in {year}."
        return f"The closed fishery can reopen in {year}, at {percent(first)} of its former effort."
    if first == 0:
        return f"Stop fishing in {year}."
    way = direction(target, 1.0)
    if way == "hold" and level != "fail":
        return f"Keep effort about where it is in {year}."
    if way == "hold" or first == 1:
        return f"Do not raise effort in {year}."
    step = (
        f"{'Cut effort' if way == 'cut' else 'Effort can rise'} by {change(first, 1.0)} in {year}"
    )
    if direction(target, first) == "hold":
        return f"{step}."
    if choice.is_far and (way == "rise" or choice.is_insurance):
        # So distant a target rests on the priors, and will move with each year's data.
        return f"{step}, and assess again before the next step."
    end = f"to {number(target)} times today's" if target > 0 else "towards none"
    return f"{step}, and then in steps {end}."


def effort_findings(
    choice: EffortChoice, level: Level, stocks: Mapping[str, Verdict]
) -> Iterator[str]:
    """What lies behind the action. The promise states when it holds, and for which stocks."""
    if choice.closed_since is not None:
        yield (
            f"The fishery has been closed since {choice.closed_since}, so “today's effort” is that "
            "of the years before."
        )
        yield from (own.finding for own in stocks.values() if len(stocks) == 1)
    if choice.best == 0:
        yield _NOTHING_PAYS[choice.aim]
    elif level == "fail" and choice.is_rise:
        yield "The evidence is too weak to show that more effort would be safe."
    else:
        yield _promise(choice, stocks)
        yield from _constraint(choice, stocks)
    if choice.exceptions:
        who = named(choice.exceptions)
        yield f"Even closing these fleets would leave {who} near or over the allowed risk."


def choke_finding(species: str, stop: float, first: float) -> Iterator[str]:
    """A warning if quotas stop the fleets at `stop`, short of the `first` year's effort."""
    if direction(stop, first) == "cut":
        when = f"sooner, at about {number(stop)} times today's effort" if stop > 0 else "at once"
        yield f"The quota for {species} would stop the fleets {when}."


def _promise(choice: EffortChoice, stocks: Mapping[str, Verdict]) -> str:
    opening = (
        f"An effort of {number(choice.safe)} times today's gives the most expected {choice.aim}"
    )
    fitted = [own for own in stocks.values() if not math.isnan(own.face_value)]
    if len(choice.exceptions) == len(fitted):
        return f"{opening} that adds little to the risk of being under the limit."
    who = "each stock" if len(fitted) > 1 else "the stock"
    if len(fitted) < len(stocks):
        who = "each assessed stock"
    if choice.exceptions:
        kept = [own.species for own in fitted if own.species not in choice.exceptions]
        count = len(choice.exceptions)
        who = (
            f"{who} but {choice.exceptions[0]}" if count == 1 else f"all but {count} of the stocks"
        )
        if len(kept) < count:
            who = named(kept)
    when = f"in any one year from {choice.promise_year} on"
    if choice.promise_year is None:
        when = "in the long run, if there were no good and bad years"
    return (
        f"{opening} that leaves {who} a {100 * choice.probability:g}% chance of being above the "
        f"limit {when}."
    )


def _constraint(choice: EffortChoice, stocks: Mapping[str, Verdict]) -> Iterator[str]:
    if not choice.binding:
        return
    name, is_cut = choice.binding[0], direction(choice.safe, 1.0) == "cut"
    if is_cut:
        risk = percent(choice.todays_risk)
        yield f"It is held down by {name}, whose risk at today's effort is {risk}."
    elif len(stocks) > 1:
        yield f"It is held down by {name}."
    if choice.is_insurance:
        yield (
            "The cut insures against doubt and bad years: that stock would most likely stay "
            f"healthy without it. With no limit, {number(choice.best)} times today's effort would "
            f"give the most {choice.aim}."
        )
    elif is_cut and choice.closed_since is None and stocks[name].direction != "cut":
        yield "That stock's own catch advice allows more, since it looks only one year ahead."
