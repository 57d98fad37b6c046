"""What a reader must know before trusting a number."""

from typing import Literal, NamedTuple

FISHERY = ""

Weight = Literal["note", "warn", "fail"]


class Flag(NamedTuple):
    """One line of flags.csv. `species` is empty when it concerns the whole fishery."""

    species: str
    flag: str
    message: str


class FlagKind(NamedTuple):
    """An entry of the registry, in plain words.

    A `note` records what was done, `warn` qualifies a result, and `fail` says that a result
    cannot carry advice.
    """

    weight: Weight
    meaning: str
    remedy: str
