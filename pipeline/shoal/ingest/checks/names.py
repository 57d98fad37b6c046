"""Names that would be misread: two spellings of one, totals, and those that have no catch."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from shoal.errors import nearest
from shoal.ingest.findings import Findings
from shoal.ingest.reading.periods import plain
from shoal.ingest.reading.vocabulary import HEADING, is_total
from shoal.ingest.schema import MAX_NAMES, NAME_COLUMNS, SCHEMAS, SERIES
from shoal.ingest.table import InputTable, files_of, keys_of, place, quoted
from shoal.wording import listed

RESEMBLANCE = 0.85
# Of two spellings that occur side by side, one with under this share of the other's rows is a slip.
RARE_SHARE = 0.1
_HOLDERS = (*SERIES, "priors", "assessment")


def _skeleton(name: str) -> str:
    """A name without its case, accents, spaces and stops."""
    return re.sub(r"[\s_.-]+", "", plain(name)) or name


def _is_alike(name: str, other: str) -> bool:
    """Names that differ in a number or in a last letter, as fleet_A and fleet_B, are two."""
    if _skeleton(name) == _skeleton(other):
        return True
    if re.findall(r"\d+|[\W_]\w$", name) != re.findall(r"\d+|[\W_]\w$", other):
        return False
    return nearest(_skeleton(name), [_skeleton(other)], RESEMBLANCE) is not None


def _renaming(column: str, names: dict[str, str]) -> str:
    pairs = ", ".join(f"{quoted(old)}: {quoted(new)}" for old, new in names.items())
    return f"Spell them alike, or set input.rename.{column}: {{{pairs}}}."


def refuse_too_many_names(table: InputTable, findings: Findings) -> bool:
    counts = {column: table.rows[column].nunique() for column in MAX_NAMES if column in table.rows}
    excess = {column: count for column, count in counts.items() if count > MAX_NAMES[column]}
    for column, count in excess.items():
        findings.refuse(
            f"{files_of(table.rows)}, column {column}: {count} names, and the limit is "
            f"{MAX_NAMES[column]}. Choose some with keep under input.files, or split the file."
        )
    return bool(excess)


def check_spellings(tables: dict[str, InputTable], findings: Findings) -> None:
    """Two spellings are two names only if some table gives both for the same period."""
    for column in NAME_COLUMNS:
        holders = [t.rows for kind, t in tables.items() if kind in _HOLDERS and column in t.rows]
        for rows in holders:
            counts = rows[column].value_counts()
            for pair in _lookalikes(rows, column):
                rare, usual = sorted(pair, key=lambda name: (counts[name], name))
                where = f"{place(rows[rows[column] == rare])}, column {column}"
                if any(_are_side_by_side(other, column, rare, usual) for other in holders):
                    message = f"'{usual}' and '{rare}' occur side by side, so they are two."
                    if _skeleton(rare) == _skeleton(usual) and rows is holders[0]:
                        findings.flag("similar_names", message)
                    continue
                findings.doubt(
                    "similar_names",
                    f"{where}: '{rare}' looks like another spelling of '{usual}'.",
                    _renaming(column, {rare: usual}),
                )


def _lookalikes(rows: pd.DataFrame, column: str) -> Iterator[tuple[str, str]]:
    """Names with one skeleton, and names nearly alike of which one is rare or follows the other."""
    names = sorted(set(rows[column].unique()) - {""})
    by_skeleton = pd.Series(names).groupby([_skeleton(name) for name in names])
    for _, same in by_skeleton:
        yield from combinations(same, 2)
    if column == "index" or "year" not in rows or len(names) < 2:
        return
    counts = rows.groupby([column, "year"]).size().unstack(fill_value=0).loc[names].to_numpy()
    is_present, totals = (counts > 0).astype(float), counts.sum(axis=1)
    is_suspect = (is_present @ is_present.T == 0) | (totals[:, None] < RARE_SHARE * totals)
    initials = np.array([_skeleton(name)[0] for name in names])
    for first, second in np.argwhere(
        np.triu(is_suspect | is_suspect.T, 1) & (initials[:, None] == initials)
    ):
        name, other = names[first], names[second]
        if _skeleton(name) != _skeleton(other) and _is_alike(name, other):
            yield name, other


def _are_side_by_side(rows: pd.DataFrame, column: str, rare: str, usual: str) -> bool:
    others = [key for key in keys_of(rows) if key != column]
    pair = rows[rows[column].isin((rare, usual))]
    if not others or pair[column].nunique() < 2:
        return False
    counts = pair[column].value_counts()
    is_slip = _skeleton(rare) == _skeleton(usual) and counts.min() < RARE_SHARE * counts.max()
    return not is_slip and bool(pair.duplicated(others).any())


def tell_suspicions(parts: list[InputTable], findings: Findings) -> None:
    """A name with figures of two kinds is cleared: a quota has no effort, and an error no catch."""
    kinds: dict[str, set[str]] = {}
    for part in (part for part in parts if part.kind in SERIES and findings.suspicions):
        rows = part.rows
        has_figure = (rows[rows.columns.intersection(SCHEMAS[part.kind].values)] > 0).any(axis=1)
        for column in rows.columns.intersection(["species", "fleet", HEADING]):
            for name in rows.loc[has_figure, column].unique():
                kinds.setdefault(name, set()).add(part.kind)
    for suspect, _, tell in findings.suspicions:
        own = kinds.get(suspect, set()) if suspect else set()
        if len(own) < 2 or own <= {k for name, k, _ in findings.suspicions if name == suspect}:
            tell(findings)


def check_totals(table: InputTable, findings: Findings) -> None:
    """A species or fleet that is called a total, or that is the sum of all the others."""
    rows = table.rows
    if table.kind not in ("catch", "effort", "cost"):
        return
    for column in (c for c in ("species", "fleet") if c in rows and rows[c].nunique() > 1):
        totals = {name for name in rows[column].unique() if is_total(name)}
        if table.kind != "cost":
            by_period = rows.groupby([key for key in keys_of(rows) if key != column])[table.kind]
            is_half = np.isclose(
                2 * rows[table.kind], by_period.transform("sum"), rtol=2e-3, atol=0
            )
            parts = (rows[table.kind] > 0).groupby(by_period.ngroup()).transform("sum")
            is_telling = (is_half & (parts > 2)).groupby(rows[column]).sum() >= 3
            is_always = pd.Series(is_half, rows.index).groupby(rows[column]).all()
            totals |= set(is_always.index[is_always & is_telling])
        told = " ".join(problem for problem in findings.problems if "[totals]" in problem)
        for name in sorted(name for name in totals if repr(name) not in told):
            cause = (
                f"{place(rows[rows[column] == name])}, column {column}: '{name}' looks like the "
                "total of the others, which would count twice."
            )
            findings.doubt("totals", cause, _removal(table, rows[column] == name))


def _removal(table: InputTable, is_total_row: pd.Series) -> str:
    """A file or sheet that holds nothing but a total can be ignored."""
    files = table.rows["file"]
    own = files[is_total_row].unique()
    if len(own) > 1 or files[~is_total_row].isin(own).any():
        return "Remove it."
    return f"Remove it, or set {replace(table.source, name=own[0]).setting('table', 'ignore')}."


def without_unknown_names(
    tables: dict[str, InputTable], findings: Findings
) -> dict[str, InputTable]:
    """Leave out species and fleets that have no catch, and refuse those that look misspelt."""
    tables = dict(tables)
    for column in ("species", "fleet"):
        holders = [
            k
            for k in _HOLDERS
            if k in tables and column in SCHEMAS[k].keys and column in tables[k].rows
        ]
        if not holders or holders[0] not in ("catch", "effort"):
            continue
        source = tables[holders[0]].rows
        for kind in holders[1:]:
            rows = tables[kind].rows
            is_known = rows[column].isin([*source[column].unique(), ""])
            if not is_known.all():
                _account_for_unknown(kind, rows, source, column, findings)
                tables[kind] = tables[kind].with_rows(rows[is_known])
    return {kind: table for kind, table in tables.items() if not table.rows.empty}


def _match(name: str, known: set[str], here: set[str]) -> str | None:
    """The known name that this spells otherwise, or gives with a remark or unit in brackets."""
    spare = sorted(known - here)
    same = [other for other in sorted(known) if _skeleton(other) == _skeleton(name)]
    same += [other for other in spare if _skeleton(other) == _skeleton(name.partition(" (")[0])]
    near = nearest(name, spare, RESEMBLANCE)
    return next(iter(same), near if near and _is_alike(name, near) else None)


def _account_for_unknown(
    kind: str, rows: pd.DataFrame, source: pd.DataFrame, column: str, findings: Findings
) -> None:
    known, here = set(source[column]), set(rows[column]) - {""}
    unknown, elsewhere = sorted(here - known), files_of(source)
    alike = {name: match for name in unknown[:200] if (match := _match(name, known, here))}
    if alike:
        findings.doubt(
            "similar_names",
            f"{place(rows[rows[column].isin(alike)])}, column {column}: {listed(map(repr, alike))} "
            f"{'is' if len(alike) == 1 else 'are'} not in {elsewhere}, which has "
            f"{listed(map(repr, alike.values()))}.",
            _renaming(column, alike),
        )
    found = f"{place(rows[rows[column].isin(unknown)])}: the {column} {listed(map(repr, unknown))}"
    if not alike and not here & known and kind in SERIES:
        findings.doubt(
            "similar_names",
            f"{found}: none is in {elsewhere}, which has {listed(map(repr, sorted(known)))}.",
            f"Use the same names, or match them with input.rename.{column}.",
        )
    findings.flag("unknown_name", f"{found}: not in {elsewhere}, so not used.")
