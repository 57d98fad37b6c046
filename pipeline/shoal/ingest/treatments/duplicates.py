"""One row for each period and name: records are summed, and duplicates refused."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import SCHEMAS, SUMMED
from shoal.ingest.table import Table, described, keys_of, place
from shoal.ingest.treatments.negatives import without_negatives

_RATES = ("price", "cost_per_effort", "deflator")


def one_row_each(table: Table, findings: Findings) -> Table:
    """Sum a logbook's records or a total's parts. Any other repeated row is a problem."""
    can_sum = table.kind in SUMMED
    table = _in_months(table, findings)
    keys = keys_of(table.rows)
    identity = [*keys, *table.rows.columns.intersection(["record"])]
    if can_sum and (table.is_logbook or table.source.options.sum_rows):
        _flag_equal_records(table, identity, findings)
    else:
        table = _without_duplicates(table, identity, findings)
    if "species" in keys and "species" not in SCHEMAS[table.kind].keys:
        table = _once_for_all_species(table, identity, findings)
        keys.remove("species")
    if can_sum and table.rows.duplicated(keys).any():
        table = _summed(without_negatives(table, findings), keys, findings)
    rows = table.rows.drop(columns="record", errors="ignore").reset_index(drop=True)
    return table.with_rows(rows.astype(dict.fromkeys(rows.select_dtypes("category"), str)))


def _in_months(table: Table, findings: Findings) -> Table:
    rows = table.rows
    if "quarter" not in rows:
        return table
    first_month, rows = rows["quarter"] * 3 - 2, rows.drop(columns="quarter")
    if "month" in rows:
        return table.with_rows(rows)
    if table.kind == "index":
        return table.with_rows(rows.assign(month=first_month + 1))
    amounts = [c for c in SCHEMAS[table.kind].measures if c in rows and c not in _RATES]
    thirds = rows.assign(**{column: rows[column] / 3 for column in amounts})
    findings.flag(
        "quarters", f"{table.source.name}: each quarter is spread evenly over its months."
    )
    months = [thirds.assign(month=first_month + offset) for offset in range(3)]
    return table.with_rows(pd.concat(months, ignore_index=True))


def _without_duplicates(table: Table, identity: list[str], findings: Findings) -> Table:
    rows = table.rows
    repeated = rows[rows.duplicated(identity, keep=False)].groupby(identity, sort=False)
    remedy = "Keep one, or add the column that tells them apart."
    if table.kind in SUMMED:
        remedy = f"Keep one, or to add them up set {table.source.setting('sum_rows', 'true')}."
    problems = (f"{place(g)}: duplicate rows for {described(g)}. {remedy}" for _, g in repeated)
    findings.refuse_each(problems, repeated.ngroups)
    return table.with_rows(rows.drop_duplicates(identity))


def _flag_equal_records(table: Table, identity: list[str], findings: Findings) -> None:
    rows = table.rows
    is_repeat = rows.duplicated([*identity, table.kind]) & (rows[table.kind] > 0)
    if is_repeat.any():
        message = (
            f"{place(rows[is_repeat])}: the same as an earlier record, and counted again. "
            "If they were entered twice, remove them."
        )
        findings.flag("repeated_records", message)


def _once_for_all_species(table: Table, identity: list[str], findings: Findings) -> Table:
    """Effort or cost that is repeated beside each species' catch counts once."""
    rows, outer = table.rows, [key for key in identity if key != "species"]
    columns = [column for column in SCHEMAS[table.kind].measures if column in rows]
    if rows["species"].nunique() == 1:
        return table.with_rows(rows.drop(columns="species"))
    rows = rows.assign(period=rows.groupby(outer, sort=False).ngroup())
    if rows.duplicated(["period", "species"]).any():
        by_species = rows.groupby(["period", "species"], sort=False)
        rows[columns] = by_species[columns].transform("sum", min_count=1)
    by_period = rows.groupby("period")[columns]
    values = by_period.transform("max")
    differs = (values - rows[columns] > 1e-9 * rows[columns].abs()).any(axis=1)
    if differs.any():
        first = rows[rows["period"] == rows.loc[differs, "period"].iloc[0]]
        findings.refuse(
            f"{place(first)}: the {table.kind} differs between species, but Shoal needs one for "
            f"each fleet and period. Give it in a file without species, {table.kind}.csv; or if "
            "each row has its own share, set sum_rows: true and columns: {species: ignore} for "
            "that file under input.files."
        )
    message = f"{table.source.name}: the {table.kind} repeated beside each species counts once."
    findings.flag("repeated_per_species", message)
    rows[columns] = values
    return table.with_rows(rows.drop_duplicates("period").drop(columns=["period", "species"]))


def _summed(table: Table, keys: list[str], findings: Findings) -> Table:
    rows, column = table.rows, table.kind
    groups = rows.groupby(keys, sort=False)
    totals = groups[column].sum(min_count=1, skipna=table.is_logbook)
    period = "month" if "month" in keys else "year"
    message = f"{table.source.name}: {len(rows):,} rows of {column} are summed by {period}."
    findings.flag("summed_rows", message)
    if table.is_logbook and (is_blank := rows[column].isna()).any():
        message = (
            f"{place(rows[is_blank])}: records with no usable {column}, which add nothing to "
            f"their {period}'s total, so that it may be too low."
        )
        findings.flag("blank_records", message)
    summed = groups[["row"]].first().assign(**{column: totals}, file=table.source.name)
    return table.with_rows(summed.reset_index())
