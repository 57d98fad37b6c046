"""The fishery's action, in plain words."""

from collections.abc import Mapping, Sequence

from shoal.policy.verdict.effort_choice import EffortChoice
from shoal.policy.verdict.verdict import Direction, Level, Verdict
from shoal.policy.verdict.weighing import change, direction
from shoal.wording import listed, number, percent

MAX_NAMED = 3
_OF_CATCH: dict[Direction, str] = {
    "cut": "Cut the catch of {}.",
    "hold": "Keep the catch of {} about where it is.",
    "rise": "The catch of {} can rise.",
}


def catch_action(stocks: Mapping[str, Verdict], year: int) -> str:
    """Which way each stock's catch goes."""
    closed = [species for species, own in stocks.items() if own.advised == 0]
    sentences = [f"Take no catch of {_some(closed, len(stocks))}."] if closed else []
    for way, sentence in _OF_CATCH.items():
        if names := [s for s, own in stocks.items() if own.direction == way and s not in closed]:
            sentences.append(sentence.format(_some(names, len(stocks))))
    action = " ".join(sentences)
    return f"In {year}, {action[:1].lower()}{action[1:]}"


def weak_stocks(stocks: Mapping[str, Verdict]) -> str:
    """A sentence on the stocks that cannot carry advice, if there are any."""
    if not (weak := [species for species, own in stocks.items() if not own.can_advise]):
        return ""
    who = _some(weak, len(stocks))
    return f"For {who}, the evidence is too weak for more than a precautionary catch."


def _some(names: Sequence[str], total: int) -> str:
    """A few by name, and more by their number."""
    if len(names) == total > 1:
        return "every stock"
    return listed(names) if len(names) <= MAX_NAMED else f"{len(names)} of the {total} stocks"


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
    way = direction(target, choice.now)
    start = " (against the last year with data)" if choice.has_moved else ""
    if way == "hold" and level != "fail":
        return f"Keep effort about where it is in {year}."
    if way == "hold" or first == choice.now:
        return f"Do not raise effort in {year}{start}."
    verb = "Cut effort" if way == "cut" else "Effort can rise"
    step = f"{verb} by {change(first, choice.now)} in {year}{start}"
    if direction(target, first) == "hold":
        return f"{step}."
    if choice.is_far and (way == "rise" or choice.is_insurance):
        # So distant a target rests on the priors, and will move with each year's data.
        return f"{step}, and assess again before the next step."
    end = f"to {number(target)} times today's" if target > 0 else "towards none"
    return f"{step}, and then in steps {end}."
