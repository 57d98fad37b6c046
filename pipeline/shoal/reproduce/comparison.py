"""The table of what a paper prints against what its parameters give."""

import math
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from shoal.files import write_table


class Claim(NamedTuple):
    """A printed value, and the range of computed values that would bear it out.

    `note` explains a difference, and is shown only if there is one.
    """

    quantity: str
    printed: str
    computed: float
    low: float
    high: float
    note: str = ""


def rounded(quantity: str, printed: str, computed: float, note: str = "") -> Claim:
    """A number that agrees if it rounds to the digits printed."""
    digits, _, exponent = printed.partition("e")
    half = 0.5 * 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return Claim(quantity, printed, computed, float(printed) - half, float(printed) + half, note)


def over(quantity: str, bound: float, computed: float, note: str = "") -> Claim:
    """A number that is said to exceed a bound."""
    return Claim(quantity, f"over {bound:g}", computed, bound, math.inf, note)


def under(quantity: str, bound: float, computed: float, note: str = "") -> Claim:
    """A number that is said to stay under a bound."""
    return Claim(quantity, f"under {bound:g}", computed, -math.inf, bound, note)


def write_comparison(claims: Iterable[Claim], path: Path) -> None:
    """Write quantity, printed, computed, agrees and note."""
    table = pd.DataFrame(list(claims))
    agrees = table["computed"].between(table["low"], table["high"])
    table = table.assign(agrees=agrees, note=table["note"].mask(agrees, ""))
    write_table(table[["quantity", "printed", "computed", "agrees", "note"]], path)


def printed_table(name: str) -> pd.DataFrame:
    """A paper's parameters, in the units that it prints."""
    with (files("shoal") / "tables" / f"{name}-printed.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file)
