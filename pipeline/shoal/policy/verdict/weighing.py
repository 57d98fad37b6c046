"""Whether a decision survives its doubts. Stocks and the fishery are judged alike."""

from collections.abc import Iterable, Iterator, Sequence

from shoal.flags import Flag
from shoal.flags.registry import REGISTRY
from shoal.policy.verdict.verdict import Direction, Doubt, Level, Variant
from shoal.wording import listed, number, percent

# A change smaller than this is no change.
NO_CHANGE = 0.05
# Two amounts within this factor are the same decision, even on either side of today's.
SAME_DECISION = 4 / 3
# Advice that keeps its direction but moves by this factor deserves care.
LARGE_MOVE = 1.5
# From this factor on, a rise reads better as a multiple than in percent.
MANYFOLD = 2.0

_SIZE = "An estimate of absolute biomass from a survey or tagging, even for one year."
_PRODUCTIVITY = (
    "Studies of growth, maturity and natural mortality, or an index that goes on through a marked "
    "change in catch."
)
# By the name of an alternative, up to its sign or colon, or of a flag.
_DATA_NEEDED = {
    **dict.fromkeys(
        ("fishing_pressure", "learned_prior", "K", "q", "msy", "uninformative_fit", "long_shot"),
        _SIZE,
    ),
    **dict.fromkeys(("productivity", "shape", "growth"), _PRODUCTIVITY),
    "initial_depletion": "Catches, or an index, from before the series starts.",
    "without": "A check of which index tracks the stock.",
    "scenario": "Evidence on which of the pooled assessments is right.",
    "point_estimate": "The uncertainty of the outside assessment.",
    "little_room": "A longer and more precise index, to tell natural swings from noise.",
    "stale": "The catches and indices of the latest years.",
    "not_converged": "A longer run of the fit, or more knowledge of the stock.",
    "fit_failed": "A check of the stock's data.",
    **dict.fromkeys(
        ("unit_jump", "unit_mismatch", "stock_refused", "loss_today"),
        "A check of the units in the data.",
    ),
    "not_fitted": "A survey, or catch per unit of effort, over several years.",
}
# What it means to lower and to raise a prior.
_ASSUMED = {
    "fishing_pressure": ("lighter past fishing", "harder past fishing"),
    "productivity": ("slower growth", "faster growth"),
    "K": ("a smaller stock", "a larger stock"),
    "q": ("more fish behind the index", "fewer fish behind the index"),
    "msy": ("a lower sustainable catch", "a higher sustainable catch"),
    "initial_depletion": ("fewer fish at the start", "more fish at the start"),
    "shape": ("growth that peaks in a smaller stock", "growth that peaks in a larger stock"),
    "process_variance": ("smaller natural swings", "larger natural swings"),
    "b_over_bmsy": ("fewer fish today", "more fish today"),
    "f_over_fmsy": ("lighter fishing today", "harder fishing today"),
}
_SUBJECT = "the model's advice"
_MOVES: dict[Direction, str] = {"cut": "a cut", "hold": "no change", "rise": "a rise"}


def plain_label(name: str, label: str) -> str:
    """Words for an alternative that need no statistics, or else its own label."""
    if name == "learned_prior-":
        return "the experience of other stocks left out"
    if name[:-1] in _ASSUMED and name[-1] in "+-":
        return f"{_ASSUMED[name[:-1]][name[-1] == '+']} assumed"
    if name.startswith("depletion["):
        return f"{'more' if name[-1] == '+' else 'fewer'} fish in {name[10:-2]} assumed"
    kind, _, which = name.partition(":")
    if kind == "without" and not which.startswith("cpue:"):
        return f"the index “{which}” left out"
    return f"only the {which.title()} curve of growth assumed" if kind == "growth" else label


def direction(amount: float, recent: float) -> Direction:
    """Which way an amount lies from the recent one."""
    if amount > recent * (1 + NO_CHANGE):
        return "rise"
    return "cut" if amount < recent * (1 - NO_CHANGE) else "hold"


def variant(name: str, label: str, value: float, face_value: float, recent: float) -> Variant:
    """An alternative overturns the decision if it points another way, by a margin that matters."""
    turns = direction(value, recent) != direction(face_value, recent)
    overturns = turns and _differ(value, face_value, SAME_DECISION)
    return Variant(name, label, value, direction(value, recent), overturns)


def _differ(one: float, other: float, factor: float) -> bool:
    return max(one, other) > factor * min(one, other)


def variant_doubts(
    variants: Sequence[Variant], face_value: float, recent: float, subject: str = _SUBJECT
) -> list[Doubt]:
    """The lowest and the highest alternative, if they overturn the decision or move it far."""
    ordered, doubts = sorted(variants, key=lambda each: each.value), []
    for each in dict.fromkeys(ordered[:1] + ordered[-1:]):
        if each.overturns:
            outcome = f"{_MOVES[each.direction]} instead of {_MOVES[direction(face_value, recent)]}"
        elif _differ(each.value, face_value, LARGE_MOVE):
            outcome = "markedly higher" if each.value > face_value else "markedly lower"
        else:
            continue
        text = f"With {each.label}, {subject} would be {outcome}."
        weight: Level = "fail" if each.overturns else "warn"
        doubts.append(Doubt(weight, each.alternative, text, data_for(each.alternative)))
    return doubts


def flag_doubts(flags: Iterable[Flag]) -> Iterator[Doubt]:
    """One doubt for each kind of flag that is more than a note."""
    for name in dict.fromkeys(flag.flag for flag in flags):
        if (kind := REGISTRY.get(name)) and kind.weight != "note":
            yield Doubt(kind.weight, name, kind.meaning, kind.remedy)


def ranked(doubts: Iterable[Doubt]) -> tuple[Level, tuple[Doubt, ...]]:
    """The weight of the weightiest doubt, and the doubts with those of that weight first."""
    ordered = tuple(sorted(doubts, key=lambda doubt: doubt.weight != "fail"))
    return (ordered[0].weight if ordered else "pass"), ordered


def data_for(cause: str) -> str:
    """The data that would settle a doubt, or nothing if it is not for want of data."""
    return _DATA_NEEDED.get(cause.partition(":")[0].rstrip("+-"), "")


def data_needed(level: Level, doubts: Sequence[Doubt]) -> str:
    """What would settle the first two of the doubts that set the level."""
    needs = (
        doubt.remedy if doubt.remedy in _DATA_NEEDED.values() else data_for(doubt.cause)
        for doubt in doubts
        if doubt.weight == level
    )
    return " ".join([need for need in dict.fromkeys(needs) if need][:2])


def sensitivity(
    variants: Sequence[Variant], face_value: float, recent: float, subject: str = _SUBJECT
) -> str:
    """Which way the advice moves under the alternatives."""
    if not variants:
        return ""
    values = [face_value, *(each.value for each in variants)]
    opening = f"Under other plausible assumptions, {subject}"
    if recent == 0:
        choices = {"to reopen" if value > 0 else "to stay closed" for value in values}
        how = "is still" if len(choices) == 1 else "varies, and can be"
        return f"{opening} {how} {' or '.join(sorted(choices))}."
    low, high = min(values), max(values)
    if _as_move(low, recent) == _as_move(high, recent):
        return f"{opening} is still {_as_move(low, recent)}."
    if low >= MANYFOLD * recent:
        return f"{opening} ranges from {number(low / recent)} to {_as_move(high, recent)}."
    if direction(high, recent) == "cut":
        low, high = high, low
    return f"{opening} ranges from {_as_move(low, recent)} to {_as_move(high, recent)}."


def _as_move(amount: float, recent: float) -> str:
    way = direction(amount, recent)
    if amount == 0:
        return "a closure"
    if amount >= MANYFOLD * recent:
        return f"{number(amount / recent)} times as much as now"
    return _MOVES[way] if way == "hold" else f"{_MOVES[way]} of {change(amount, recent)}"


def change(amount: float, recent: float) -> str:
    """The size of a change, in percent and without its sign."""
    share = abs(amount / recent - 1)
    return in_words(share) if share <= 0.99 else f"{share:.0%}"


def in_words(share: float) -> str:
    """A chance or a share as it stands in a sentence: 'under 1%' for '<1%'."""
    return percent(share).replace("<", "under ").replace(">", "over ")


def named(names: Sequence[str]) -> str:
    """A few stocks in a sentence."""
    return listed(names, most=3 if len(names) > 4 else 4)
