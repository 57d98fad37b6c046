"""The flags of a run, gathered into a few caveats with the weightiest first."""

from collections.abc import Iterator
from itertools import groupby

from shoal.flags import Flag
from shoal.flags.themes import LEFT_OUT, PRIORS, THEMES, Theme
from shoal.report.facts import catch_shares, resting_on_priors, some_stocks
from shoal.report.render.blocks import Text
from shoal.report.results import Results
from shoal.report.vocabulary import plain
from shoal.wording import percent

# A fault is serious in stocks that give this share of the catch.
SERIOUS_SHARE = 1 / 3
# Up to two messages are quoted, if together they have no more letters than this.
MOST_QUOTED = 400


def ranked_caveats(results: Results, binding: list[str]) -> list[Text]:
    """One caveat for each theme that occurs, with the tone of its weight.

    `binding` are the species that set the advised effort, whose faults count whatever their catch.
    """
    shares, caveats = catch_shares(results), []
    for theme in THEMES:
        if flags := _flags_of(results, theme):
            names = set(
                resting_on_priors(results) if theme is PRIORS else (f.species for f in flags)
            )
            share = sum(shares.get(species, 1.0) for species in sorted(names))
            is_grave = theme.is_grave and (share >= SERIOUS_SHARE or not names.isdisjoint(binding))
            text = " ".join(_sentences(theme, flags, shares))
            caveats.append(Text(text, "fail" if is_grave else "warn", theme.title))
    return sorted(caveats, key=lambda caveat: caveat.tone != "fail")


def omissions(results: Results) -> list[Text]:
    """What the data did not allow, and why."""
    shares = catch_shares(results)
    sentences = [
        s for theme in LEFT_OUT for s in _sentences(theme, _flags_of(results, theme), shares)
    ]
    return [Text(sentence) for sentence in sentences]


def flags_by_kind(results: Results) -> dict[str, list[Flag]]:
    """Every flag once, by the words for its kind."""
    kinds: dict[str, list[Flag]] = {}
    for flag in dict.fromkeys(results.flags):
        kinds.setdefault(plain(flag.flag), []).append(flag)
    return kinds


def _flags_of(results: Results, theme: Theme) -> list[Flag]:
    return [flag for flag in dict.fromkeys(results.flags) if flag.flag in theme.flags]


def _sentences(theme: Theme, flags: list[Flag], shares: dict[str, float]) -> Iterator[str]:
    yield from (flag.message for flag in flags if not flag.species)
    of_stocks = [flag for flag in flags if flag.species]
    is_short = len(of_stocks) <= 1 or sum(len(flag.message) for flag in of_stocks) <= MOST_QUOTED
    if not theme.summary or (is_short and len(of_stocks) <= 2):
        for species, own in groupby(of_stocks, lambda flag: flag.species):
            yield f"{species}: {' '.join(flag.message for flag in own)}"
        return
    names = sorted({flag.species for flag in of_stocks}, key=lambda s: (-shares.get(s, 0.0), s))
    share = sum(shares.get(name, 0.0) for name in names)
    weight = f", with {percent(share)} of the catch" if len(names) < len(shares) else ""
    yield f"This concerns {some_stocks(names, len(shares))}{weight}. {theme.summary}"
