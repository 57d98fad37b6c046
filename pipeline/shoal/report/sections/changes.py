"""What changed since the last accepted run, and what moved the advice."""

from collections.abc import Iterator

import pandas as pd

from shoal.report.changes import data_lines, shift_lines, signed
from shoal.report.render.blocks import Block, Details, Items, Section, Table, Text
from shoal.report.results import Results
from shoal.wording import listed

KEYS = ["policy", "species", "quantity"]
CAUSES = ("software", "revised_data", "new_data", "prices_and_costs", "settings")
MAX_STOCK_ROWS_SHOWN = 30
_HELD = "It was held back, and stands as advice only if someone has accepted it since."
_SHIFT_COLUMNS = ("Figure", "Before", "Now", "Shift", "Monte Carlo error", "Verdict")
_SHIFT_NOTE = (
    "Medians. A figure has moved if its shift is more than three times the Monte Carlo error of "
    "the two runs. That says the shift is real, not that it is large beside the 95% intervals. "
    "changes.csv has every reference point."
)
_DATA_NOTE = (
    "Yearly values, as Shoal uses them: one that fills a gap can be revised by new data for other "
    "years. changes_data.csv lists each one."
)
_BRIDGE_NOTE = (
    "The changes are made one at a time, from left to right, and the parts add up to the shift. "
    "Another order could divide it differently. A part that is no larger than the Monte Carlo "
    "error above may be chance. Causes share a column where the figure does not exist between them."
)


def section(results: Results) -> Section | None:
    """The section, for a run that follows another or is held back."""
    blocks = list(_objections(results))
    if "changes_settings" in results.tables:
        blocks += [*_advice(results), *_data(results), *_settings(results)]
    return Section("changes", "What changed", blocks) if blocks else None


def _objections(results: Results) -> Iterator[Block]:
    if objections := results.provenance.get("objections"):
        yield Text(_HELD, "fail", "This run broke the acceptance rules below.")
        yield Items([Text(each) for each in objections])


def _advice(results: Results) -> Iterator[Block]:
    previous = results.provenance.get("previous")
    if "changes" not in results.tables:
        yield Text(f"The tables of run {previous} are damaged, so the advice is not compared.")
        return
    changes = results.tables["changes"]
    headlines = changes[changes["headline"] != ""]
    parts = _parts(headlines, results.tables["changes_bridge"])
    yield Text(_summary(headlines, parts, previous), "lead")
    is_fishery = headlines["species"] == ""
    is_shown = is_fishery | headlines["beyond_error"]
    if (is_shown & ~is_fishery).sum() > MAX_STOCK_ROWS_SHOWN:
        is_shown = is_fishery
    yield from _tables(headlines[is_shown], parts)
    if is_fishery.any():
        amounts = "Amounts are yearly, in the units of the rest of this report."
        yield Text(amounts, "note")
    if not is_shown.all():
        summary = "The other figures of the stocks" if is_shown.any() else "Figures of the stocks"
        yield Details(summary, list(_tables(headlines[~is_shown], parts)))


def _parts(headlines: pd.DataFrame, bridge: pd.DataFrame) -> pd.DataFrame:
    """Each headline's shift by cause: a row for each headline, and the causes in their order."""
    parts = headlines[[*KEYS, "headline"]].merge(bridge.astype(dict.fromkeys(KEYS, str)), on=KEYS)
    wide = parts.pivot(index="headline", columns="cause", values="shift")
    return wide[sorted(wide, key=lambda cause: [CAUSES.index(c) for c in cause.split("+")])]


def _in_words(cause: str) -> str:
    return cause.replace("_", " ").replace("+", " with ")


def _summary(headlines: pd.DataFrame, parts: pd.DataFrame, previous: str | None) -> str:
    moved = headlines[headlines["beyond_error"]]
    if moved.empty:
        return f"Since run {previous}, no headline figure has moved beyond Monte Carlo error."
    text = f"Since run {previous}, {len(moved)} of {len(headlines)} headline figures moved."
    split = moved[moved["headline"].isin(parts.index) & (moved["previous"] != 0)]
    if (split["species"] == "").any():
        split = split[split["species"] == ""]
    if split.empty:
        return text
    most = split.loc[(split["shift"] / split["previous"]).abs().idxmax()]
    own = parts.loc[most["headline"]].dropna()
    own = own[own != 0].sort_values(key=abs, ascending=False)
    causes = [
        f"{_in_words(cause)} ({signed(part, most['previous'])})" for cause, part in own.items()
    ]
    scope = "a stock's" if most["species"] else "the fishery's"
    return (
        f"{text} The largest shift among {scope} figures is {most['headline']}, "
        f"{signed(most['shift'], most['previous'])}, from "
        f"{listed(causes) if len(own) > 1 else _in_words(own.index[0])}."
    )


def _tables(headlines: pd.DataFrame, parts: pd.DataFrame) -> Iterator[Block]:
    yield Table("Shift in the advice", _SHIFT_COLUMNS, shift_lines(headlines), _SHIFT_NOTE, prose=1)
    split = headlines[headlines["headline"].isin(parts.index)]
    own = parts.loc[split["headline"]].dropna(axis="columns", how="all")
    rows = [
        [
            row.headline,
            *(signed(each, row.previous) for each in (*own.loc[row.headline], row.shift)),
        ]
        for row in split.itertuples()
    ]
    columns = ["Figure", *(_in_words(cause).capitalize() for cause in own), "Whole shift"]
    yield Table("What caused the shift", columns, rows, _BRIDGE_NOTE)


def _data(results: Results) -> Iterator[Block]:
    if "changes_data" not in results.tables:
        yield Text("The earlier run's inputs cannot be read, so the shift is not split by cause.")
    elif lines := data_lines(results.tables["changes_data"]):
        columns = ("Table", "Change", "Values", "Of", "Years", "Largest revision")
        yield Table("Changes to the data", columns, lines, _DATA_NOTE, prose=3)
    else:
        yield Text("The yearly data are the same.")


def _settings(results: Results) -> Iterator[Block]:
    if rows := results.tables["changes_settings"].to_numpy().tolist():
        yield Table("Changes to settings and software", ("Setting", "Before", "Now"), rows, prose=2)
    else:
        yield Text("The settings and the software are the same.")
