"""What a reader must know before trusting a number."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from shoal.wording import listed

FISHERY = ""

Weight = Literal["note", "warn", "fail"]


class Flag(NamedTuple):
    """One line of flags.csv.

    Attributes:
        species: Empty when it concerns the whole fishery.
        flag: The name of its kind.
        message: What was found or done, and any remedy.

    Example:
        >>> [flag.message for flag in results.flags if flag.species == "hake"]  # doctest: +SKIP
    """

    species: str
    flag: str
    message: str


def flag_line(flags: Iterable[Flag]) -> str:
    """The first few kinds of flag, for a result's `repr`."""
    names = dict.fromkeys(flag.flag for flag in flags)
    return f"Flags: {listed(names, 4) if names else 'none'}"


class FlagKind(NamedTuple):
    """An entry of the registry, in plain words.

    A `note` records what was done, `warn` qualifies a result, and `fail` says that a result
    cannot carry advice.
    """

    weight: Weight
    meaning: str
    remedy: str
