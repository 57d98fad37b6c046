"""The verdict on the fishery: the headline action, and how far to trust it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shoal.flags import FISHERY, Flag
from shoal.flags.registry import REGISTRY
from shoal.fleets.effective import FAR
from shoal.policy.verdict import weighing
from shoal.policy.verdict.verdict import Direction, Doubt, Level, Variant, Verdict
from shoal.policy.verdict.weighing import named
from shoal.wording import number, percent

# A doubt is the fishery's if it concerns stocks that give this share of the catch.
SERIOUS_SHARE = 1 / 3
_TURNS = "The advice would be another under other plausible assumptions."
_MOVES = "The advice would keep its direction, but not its size, under other assumptions."


@dataclass(frozen=True)
class EffortChoice:
    """What the model says of effort, all in multiples of today's.

    `best` gives the most expected `aim`, and `safe` the most within the limits, which `binding`
    stocks set. `affected` stocks are those to which the fleets matter, and `out_of_reach` ones
    have too high a risk whatever the fleets do.
    """

    aim: str
    best: float
    safe: float
    closed_since: int | None
    observed: tuple[float, float]
    promise_year: int
    probability: float
    binding: list[str]
    affected: list[str]
    out_of_reach: list[str]
    variants: Sequence[Variant] = ()

    @property
    def now(self) -> float:
        """The effort until the advice year."""
        return 1.0 if self.closed_since is None else 0.0

    @property
    def is_rise(self) -> bool:
        """Whether the safe effort is above the effort now."""
        return weighing.direction(self.safe, self.now) == "rise"


def fishery_doubts(
    stocks: Mapping[str, Verdict],
    shares: Mapping[str, float],
    flags: Iterable[Flag],
    choice: EffortChoice | None,
) -> list[Doubt]:
    """`shares` are the stocks' parts of the catch, and `flags` all those of the run."""
    flags = list(flags)
    doubts = list(weighing.flag_doubts(flag for flag in flags if flag.species not in stocks))
    known = {doubt.cause for doubt in doubts}
    for doubt, names in _by_doubt(stocks, flags).items():
        if doubt.cause not in known:
            names.sort(key=lambda name: -shares.get(name, 0.0))
            is_grave = doubt.weight == "fail" and _is_serious(doubt, names, shares, choice)
            text = f"{named(names)}: {doubt.text}" if len(stocks) > 1 else doubt.text
            doubts.append(doubt._replace(weight="fail" if is_grave else "warn", text=text))
    if choice is not None:
        doubts = [*weighing.variant_doubts(choice.variants, choice.safe, choice.now), *doubts]
        doubts += _of_reach(choice, {flag.flag for flag in flags})
    return doubts


def _by_doubt(stocks: Mapping[str, Verdict], flags: list[Flag]) -> dict[Doubt, list[str]]:
    """The stocks that share each doubt. Their alternatives count as one."""
    own_flags, names = defaultdict(list), defaultdict(list)
    for flag in flags:
        own_flags[flag.species].append(flag)
    for species, verdict in stocks.items():
        alternatives = {each.alternative for each in verdict.variants}
        own = [
            _in_general(doubt) if doubt.cause in alternatives else doubt
            for doubt in (*verdict.doubts, *weighing.flag_doubts(own_flags[species]))
        ]
        for doubt in {doubt.cause: doubt for doubt in reversed(own)}.values():
            names[doubt].append(species)
    return names


def _in_general(doubt: Doubt) -> Doubt:
    text = _TURNS if doubt.weight == "fail" else _MOVES
    return Doubt(doubt.weight, "alternatives", text, "See each stock's own verdict.")


def _is_serious(
    doubt: Doubt, names: list[str], shares: Mapping[str, float], choice: EffortChoice | None
) -> bool:
    """Whether stocks that cannot carry advice leave the fishery's without ground."""
    is_large = sum(shares.get(name, 0.0) for name in names) >= SERIOUS_SHARE
    if choice is None:
        return is_large
    if choice.is_rise:
        return is_large or not {*choice.binding, *choice.affected}.isdisjoint(names)
    # A cut has been tried under the alternatives itself, so only faults of the fits count.
    is_fault = doubt.cause in REGISTRY or doubt.cause == "point_estimate"
    return is_fault and (is_large or not set(choice.binding).isdisjoint(names))


def _of_reach(choice: EffortChoice, flags: set[str]) -> Iterator[Doubt]:
    (lowest, highest), remedy = choice.observed, "Move in steps, and refit each year."
    if choice.is_rise and not choice.binding and "long_shot" in flags:
        text = "The gain from more effort rests on a small chance that a stock is very large."
        yield Doubt("fail", "long_shot", text, weighing.data_for("K"))
    if choice.safe > 0 and not lowest <= choice.safe <= highest:
        is_far = not lowest / FAR <= choice.safe <= highest * FAR
        text = (
            f"The model's effort is {'far ' if is_far else ''}outside the range on record, "
            f"{number(lowest)} to {number(highest)} times today's."
        )
        yield Doubt("warn", "outside_record", text, remedy)


def advised_target(choice: EffortChoice, doubts: Sequence[Doubt]) -> float:
    """The effort at which the transition ends. Weak evidence never raises it."""
    is_weak = any(doubt.weight == "fail" for doubt in doubts)
    return min(choice.safe, choice.now) if is_weak else choice.safe


def effort_verdict(
    choice: EffortChoice,
    doubts: Sequence[Doubt],
    stocks: Mapping[str, Verdict],
    year: int,
    first_effort: float,
) -> Verdict:
    """The headline is the transition's first year."""
    level, ordered = weighing.ranked(doubts)
    target = advised_target(choice, doubts)
    meanwhile = (
        "Do not raise effort, keep each catch within its advice, and assess again each year."
    )
    return Verdict(
        FISHERY,
        year,
        level,
        lead="transition",
        advised=first_effort,
        recent=choice.now,
        direction=weighing.direction(first_effort, choice.now),
        face_value=choice.safe,
        action=_action(choice, level, first_effort, target, year),
        finding=" ".join(_findings(choice, level, stocks)),
        sensitivity=weighing.sensitivity(choice.variants, choice.safe, choice.now),
        meanwhile=meanwhile if level == "fail" else "",
        data_needed=_data_needed(level, ordered, stocks),
        target=target,
        doubts=ordered,
        variants=tuple(choice.variants),
    )


def _action(choice: EffortChoice, level: Level, first: float, target: float, year: int) -> str:
    if choice.closed_since is not None:
        if first == 0:
            return f"Keep the fishery closed in {year}."
        return (
            f"The fishery can reopen in {year}, at {percent(first)} of its effort before it closed."
        )
    if first == 0:
        return f"Stop fishing in {year}."
    way, goal = weighing.direction(first, 1.0), weighing.direction(target, 1.0)
    if goal == "hold" or (way == "hold" and first == 1):
        return (
            f"Do not raise effort in {year}."
            if level == "fail" or goal == "rise"
            else (f"Keep effort about where it is in {year}.")
        )
    step = weighing.change(first, 1.0)
    opening = (
        f"Cut effort by {step} in {year}"
        if goal == "cut"
        else f"Effort can rise by {step} in {year}"
    )
    if weighing.direction(target, first) == "hold":
        return f"{opening}."
    end = f"{number(target)} times today's" if target > 0 else "none"
    return f"{opening}, and then in steps to {end}."


def _findings(choice: EffortChoice, level: Level, stocks: Mapping[str, Verdict]) -> Iterator[str]:
    if choice.closed_since is not None:
        yield (
            f"The fishery has been closed since {choice.closed_since}, so “today's effort” is that "
            "of the years before."
        )
        if len(stocks) == 1:
            yield from (verdict.finding for verdict in stocks.values())
    who = "each stock" if len(stocks) > 1 else "the stock"
    if choice.best == 0:
        yield {
            "profit": "No level of effort is expected to earn more than it costs.",
            "catch": "Any effort is expected to lower the total catch in the long run.",
        }[choice.aim]
    elif level == "fail" and choice.is_rise:
        yield "The evidence is too weak to show that more effort would be safe."
    elif choice.out_of_reach and len(choice.out_of_reach) == len(stocks):
        yield (
            f"An effort of {number(choice.safe)} times today's gives the most expected "
            f"{choice.aim} that adds little to the risk of being under the limit."
        )
    else:
        who = "each other stock" if choice.out_of_reach else who
        but = f"Apart from {named(choice.out_of_reach)}, an" if choice.out_of_reach else "An"
        yield (
            f"{but} effort of {number(choice.safe)} times today's gives the most expected "
            f"{choice.aim} that leaves {who} a {100 * choice.probability:g}% chance of being above "
            f"the limit in any one year from {choice.promise_year} on."
        )
    if choice.binding and len(stocks) > 1 and not (level == "fail" and choice.is_rise):
        yield f"It is held down by {named(choice.binding)}."
    if choice.out_of_reach:
        yield f"Even closing these fleets would leave {named(choice.out_of_reach)} at some risk."


def catch_verdict(stocks: Mapping[str, Verdict], doubts: Sequence[Doubt], year: int) -> Verdict:
    """Without effort data, the headline gathers the stocks' own."""
    if len(stocks) == 1:
        return replace(next(iter(stocks.values())), species=FISHERY)
    level, ordered = weighing.ranked(doubts)
    ways: dict[Direction, list[str]] = {"cut": [], "hold": [], "rise": []}
    for species, verdict in stocks.items():
        ways[verdict.direction].append(species)
    sentences: dict[Direction, str] = {
        "cut": "Cut the catch of {}.",
        "hold": "Keep that of {} about where it is."
        if ways["cut"]
        else "Keep the catch of {} about where it is.",
        "rise": "The catch of {} can rise.",
    }
    weak = [species for species, verdict in stocks.items() if not verdict.can_advise]
    advised, recent = (
        sum(getattr(v, key) for v in stocks.values()) for key in ("advised", "recent")
    )
    return Verdict(
        FISHERY,
        year,
        level,
        lead="precautionary" if level == "fail" else "advice",
        advised=advised,
        recent=recent,
        direction=weighing.direction(advised, recent),
        face_value=float(np.sum([verdict.face_value for verdict in stocks.values()])),
        action=" ".join(
            sentences[way].format(named(names)) for way, names in ways.items() if names
        ),
        finding=f"The advice for {named(weak)} is precautionary." if weak else "",
        meanwhile="Keep each catch within its advice, and assess again each year."
        if level == "fail"
        else "",
        data_needed=_data_needed(level, ordered, stocks),
        doubts=ordered,
    )


def _data_needed(level: Level, doubts: Sequence[Doubt], stocks: Mapping[str, Verdict]) -> str:
    own = [doubt for doubt in doubts if doubt.cause != "alternatives"]
    of_stocks = (verdict.data_needed for verdict in stocks.values() if verdict.level == level)
    return weighing.data_needed(level, own) or next(filter(None, of_stocks), "")
