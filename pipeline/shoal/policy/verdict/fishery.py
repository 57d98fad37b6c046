"""The verdict on the fishery: the headline action, and how far to trust it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from shoal.flags import FISHERY, Flag
from shoal.flags.registry import REGISTRY
from shoal.policy.forecast.quotas import Choke
from shoal.policy.verdict import weighing
from shoal.policy.verdict.effort_choice import EffortChoice
from shoal.policy.verdict.findings import choke_finding, effort_finding
from shoal.policy.verdict.sentences import catch_action, effort_action, weak_stocks
from shoal.policy.verdict.verdict import Doubt, Level, Verdict
from shoal.policy.verdict.weighing import in_words, named
from shoal.wording import number

# A doubt is the fishery's if it concerns stocks that give this share of the catch.
SERIOUS_SHARE = 1 / 3
_TURNS = "The catch advice changes direction under other plausible assumptions."
_MOVES = "The catch advice changes markedly in size under other plausible assumptions."
_MEANWHILE = "Keep each catch within its advice, and assess again each year."
# The alternatives move the effort at which the path ends, and not next year's step.
_LONG_RUN = "the model's long-run advice on effort"


def fishery_doubts(
    stocks: Mapping[str, Verdict],
    shares: Mapping[str, float],
    flags: Iterable[Flag],
    choice: EffortChoice | None,
) -> list[Doubt]:
    """`shares` are the stocks' parts of the catch, and `flags` all those of the run."""
    flags = list(flags)
    of_run = list(weighing.flag_doubts(flag for flag in flags if flag.species == FISHERY))
    doubts, known = [], {doubt.cause for doubt in of_run}
    if choice is not None:
        doubts += weighing.variant_doubts(choice.variants, choice.safe, choice.now, _LONG_RUN)
        doubts += _of_effort(choice, {flag.flag for flag in flags})
    shared = _by_doubt(stocks, flags).items()
    for doubt, names in sorted(shared, key=lambda each: each[0].weight != "fail"):
        if doubt.cause not in known:
            names.sort(key=lambda name: -shares.get(name, 0.0))
            is_grave = doubt.weight == "fail" and _is_serious(doubt, names, shares, choice)
            who = "every stock" if len(names) == len(stocks) else named(names)
            text = doubt.text
            if len(stocks) > 1:
                text = f"For {who}, {text[0].lower()}{text[1:]}"
            doubts.append(doubt._replace(weight="fail" if is_grave else "warn", text=text))
    left_out = (flag for flag in flags if flag.species != FISHERY and flag.species not in stocks)
    return doubts + of_run + [d._replace(weight="warn") for d in weighing.flag_doubts(left_out)]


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
        weightiest: dict[str, Doubt] = {}
        for doubt in own:
            weightiest.setdefault(doubt.cause, doubt)
        for doubt in weightiest.values():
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


def _of_effort(choice: EffortChoice, flags: set[str]) -> Iterator[Doubt]:
    (lowest, highest), remedy = choice.observed, "Move in steps, and refit each year."
    if choice.is_rise and not choice.binding and "long_shot" in flags:
        text = "The gain from more effort rests on a small chance that a stock is very large."
        yield Doubt("fail", "long_shot", text, weighing.data_for("K"))
    is_cut = weighing.direction(choice.safe, choice.now) == "cut"
    if is_cut and choice.binding and choice.closure_risk > (1 - choice.probability) / 2:
        text = (
            "The size of the long-run cut is very unsure, since the chance that "
            f"{choice.binding[0]} is under the limit would be {in_words(choice.closure_risk)} even "
            "without these fleets."
        )
        yield Doubt("warn", "little_room", text, "Try another policy.limit_probability.")
    if choice.is_rise and choice.still_low:
        name = max(choice.still_low, key=choice.still_low.__getitem__)
        risk = in_words(choice.still_low[name])
        text = f"The chance that {name} is under the limit is still {risk}."
        yield Doubt("warn", "still_low", text, "Consider waiting until the stock has recovered.")
    if choice.safe > 0 and not lowest <= choice.safe <= highest:
        text = (
            f"The model's long-run effort is {'far ' if choice.is_far else ''}outside the range on "
            f"record, {number(lowest)} to {number(highest)} times today's."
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
    choke: Choke,
) -> Verdict:
    """The headline is the transition's first year."""
    level, ordered = weighing.ranked(doubts)
    target = advised_target(choice, doubts)
    return Verdict(
        FISHERY,
        year,
        level,
        lead="transition",
        advised=first_effort,
        recent=choice.now,
        direction=weighing.direction(first_effort, choice.now),
        face_value=choice.safe,
        action=effort_action(choice, level, first_effort, target, year),
        finding=effort_finding(choice, level, stocks, choke_finding(choke, first_effort)),
        sensitivity=weighing.sensitivity(choice.variants, choice.safe, choice.now, _LONG_RUN),
        meanwhile=_MEANWHILE if level == "fail" else "",
        data_needed=_data_needed(level, ordered, stocks),
        target=target,
        doubts=ordered,
        variants=tuple(choice.variants),
    )


def catch_verdict(stocks: Mapping[str, Verdict], doubts: Sequence[Doubt], year: int) -> Verdict:
    """Without effort data, the headline gathers the stocks' own."""
    if len(stocks) == 1:
        return replace(next(iter(stocks.values())), species=FISHERY)
    level, ordered = weighing.ranked(doubts)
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
        action=catch_action(stocks, year),
        finding=weak_stocks(stocks),
        meanwhile=_MEANWHILE if level == "fail" else "",
        data_needed=_data_needed(level, ordered, stocks),
        doubts=ordered,
    )


def _data_needed(level: Level, doubts: Sequence[Doubt], stocks: Mapping[str, Verdict]) -> str:
    own = [doubt for doubt in doubts if doubt.cause != "alternatives"]
    of_stocks = (verdict.data_needed for verdict in stocks.values() if verdict.level == level)
    return weighing.data_needed(level, own) or next(filter(None, of_stocks), "")
