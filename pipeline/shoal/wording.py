"""Numbers, years and lists as they are written in messages and the report."""

import html
import math
from collections.abc import Iterable
from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def listed(items: Iterable[object], most: int = 8) -> str:
    """'a, b and c', cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return words[0] if len(words) == 1 else ", ".join(words[:-1]) + " and " + words[-1]


def year_spans(years: Iterable[int]) -> str:
    """'2001-2003 and 2007'."""
    ordered = sorted({int(year) for year in years})
    runs = [
        [year for _, year in run]
        for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])
    ]
    return listed(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def number(value: float, digits: int = 2) -> str:
    """A value to `digits` significant digits, with large ones in millions or billions."""
    if math.isnan(value):
        return "not determined"
    if math.isinf(value):
        return "no limit"
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    if not 1e-4 <= abs(rounded) < 1e12:
        return f"{rounded:.{digits - 1}e}"
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{number(rounded / size, digits)} {word}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}"


def percent(share: float) -> str:
    """A probability or share, never rounded to a certainty."""
    if share < 0.01:
        return "<1%"
    return ">99%" if share > 0.99 else f"{share:.0%}"


def notebook_html(result: object, summary: "pd.DataFrame | None" = None) -> str:
    """A result's `repr` under its first line in bold, and then any summary, for Jupyter."""
    title, *lines = (html.escape(line.strip()) for line in repr(result).split("\n"))
    text, table = "<br/>".join([f"<strong>{title}</strong>", *lines]), ""
    if summary is not None:
        table = summary.to_html(float_format=lambda x: number(x, 3), na_rep="", max_rows=20)
    # The classes keep MathJax from reading a name's dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{text}</p>{table}</div>'
