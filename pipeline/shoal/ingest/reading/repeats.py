"""Rows that only a column of unknown meaning tells apart."""

import json
import re

import numpy as np

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.vocabulary import HEADING, HEADING_ABOVE, IGNORE, PART, split_camel
from shoal.ingest.schema import SCHEMAS, SUMMED
from shoal.ingest.table import InputTable, described, keys_of, place, quoted
from shoal.wording import listed

MAX_SOURCES = 50
_FARMED = re.compile(r"(?i)(a[cq]ui?a?cult|mariculture|farmed)")
_FINER_KEYS = (HEADING, HEADING_ABOVE, PART, "quarter", "record", "timing")
_AREA = re.compile(
    r"\b(gsa|(sub)?(areas?|regi[oa]\w+|zon[ae]s?|divisi\w+)|distri[ck]\w+|county|municipality|square"
    r"|ground|basin|strat(um|a)|site|location|locality|island|lake|river|sector|fylke|kommune)\b"
)


def telling_columns(layout: Layout, table: InputTable, unused: list[int]) -> list[int]:
    """The fewest of the `unused` columns of labels that tell apart rows which repeat their keys."""
    unused = [position for position in unused if _holds_labels(layout, position)]
    if not unused or (
        table.is_logbook and ("species" in table.rows or table.source.options.species)
    ):
        return []
    rows = table.rows
    identity = rows[[*keys_of(rows), *rows.columns.intersection(_FINER_KEYS)]].copy()
    left, telling = identity.duplicated().sum(), list[int]()
    while left and unused:
        codes = {p: layout.column(p).codes[rows["position"]] for p in unused}
        counts = {p: identity.assign(further=own).duplicated().sum() for p, own in codes.items()}
        best = min(unused, key=lambda p: (counts[p], len(layout.column(p).categories)))
        if counts[best] == left:
            break
        identity[f"column {best}"], left = codes[best], counts[best]
        telling.append(best)
        unused.remove(best)
    return telling


def _holds_labels(layout: Layout, position: int) -> bool:
    """Names or codes, rather than amounts or a remark on each row."""
    names = layout.column(position).categories
    if len(names) < 2 or not layout.holds_numbers(position):
        return len(names) > 1
    return len(names) <= len(layout.body.cells) / 2


def unknown_labels(layout: Layout, table: InputTable, telling: list[int]) -> InputError:
    """The refusal, with a line of settings for each thing that the columns could be."""
    source, rows = table.source, table.rows
    names = [layout.name_of(position) for position in telling]
    identity = [*keys_of(rows), *rows.columns.intersection(_FINER_KEYS)]
    groups = rows.groupby(identity, sort=False, observed=True, dropna=False).ngroup()
    first = rows[groups == groups[groups.duplicated()].iloc[0]]
    examples = [layout.column(p)[first["position"].to_numpy()].unique() for p in telling]
    choices = [
        f"If {what}, set {source.columns_setting(columns)}."
        for what, columns in _meanings(table, names)
    ]
    one_each = {name: [own[0]] for name, own in zip(names, examples, strict=True)}
    keep = json.dumps(source.options.keep | one_each, ensure_ascii=False)
    choices.append(f"To read only some of the rows, set {source.setting('keep', keep)}.")
    return InputError(
        f"{place(first)}: several rows for {described(first)}, which only "
        f"{listed(map(repr, names))} tells apart ({listed(map(repr, examples[0]), most=3)}). "
        + " ".join(choices)
    )


def _meanings(table: InputTable, names: list[str]) -> list[tuple[str, dict[str, str]]]:
    """Adding up is offered only for areas or once the species are known, lest stocks be added."""
    keys, rows = SCHEMAS[table.kind].keys, table.rows
    can_add = table.kind in (*SUMMED, "discards") or "revenue" in rows
    if len(names) > 1 and not can_add:
        return []
    rest = dict.fromkeys(names[1:], PART)
    open_ = [key for key in ("species", "fleet", "index") if key in keys and key not in rows]
    meanings = [(f"it names the {key}", {names[0]: key, **rest}) for key in open_]
    if "species" in table.headings and re.search(r"stock|population", split_camel(names[0])):
        stocks = {names[0]: "species", table.headings["species"]: IGNORE, **rest}
        meanings.insert(0, ("it names stocks to be assessed apart", stocks))
    if can_add and ("species" not in open_ or table.source.options.species):
        meanings.append(("the rows are parts to add up", {names[0]: PART, **rest}))
    elif can_add and _AREA.search(split_camel(names[0])):
        meanings.append(("they are areas of one stock", {names[0]: PART, **rest}))
    return meanings


def refuse_farmed_fish(layout: Layout, unused: list[int], findings: Findings) -> None:
    """Tables of production list aquaculture beside capture, under a heading that is not read."""
    for position in unused:
        labels = list(layout.column(position).categories[:MAX_SOURCES])
        farmed = [label for label in labels if _FARMED.match(label)]
        if 0 < len(farmed) < len(labels):
            source, name = layout.body.source, layout.name_of(position)
            cause = f"{source.name}, column {name}: {listed(map(repr, farmed))} is no catch."
            remedy = f"Remove it, or set {source.rows_setting('drop', name, farmed)}."
            findings.doubt("totals", cause, remedy)


def refuse_names_given_once(layout: Layout, position: int) -> None:
    """A blank fleet's price is every fleet's, unless the name was only left off its later rows."""
    cells, source = np.asarray(layout.column(position)), layout.body.source
    named = cells[cells != ""]
    is_each_once = len(named) == len(set(named)) <= len(cells) / 2 and cells[0] and not cells[1]
    if is_each_once and position == 0 and source.options.fill_down is None:
        name = layout.name_of(position)
        raise InputError(
            f"{layout.body.at(1)}, column {name}: a blank could stand for every fleet, or repeat "
            f"'{cells[0]}'. To repeat it, set {source.setting('fill_down', f'[{quoted(name)}]')}. "
            f"For every fleet, set {source.setting('fill_down', '[]')}."
        )
