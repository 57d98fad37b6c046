"""What a reader must know before trusting a number."""

from typing import NamedTuple

FISHERY = ""


class Flag(NamedTuple):
    """One line of flags.csv. `species` is empty when it concerns the whole fishery."""

    species: str
    flag: str
    message: str
