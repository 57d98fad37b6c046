"""One row for each period and name: records are summed, and duplicates refused."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import AMOUNTS, HEADCOUNTS, SCHEMAS, SUMMED
from shoal.ingest.table import InputTable, described, keys_of, place
from shoal.ingest.treatments.negatives import without_negatives

_NOT_SUMMED = {"cv": "mean", "stdevfac": "mean", "effort_unit": "first"} | dict.fromkeys(
    HEADCOUNTS, "max"
)


def one_row_each(table: InputTable, findings: Findings) -> InputTable:
    """Sum a logbook's records or a total's parts. Any other repeated row is a problem."""
    table = _in_months(_as_sales(table), findings)
    keys, can_sum = keys_of(table.rows), _amount(table) is not None
    identity = [*keys, *table.rows.columns.intersection(["record", "timing"])]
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


def _amount(table: InputTable) -> str | None:
    """The column that can be added up over rows, if the table has one."""
    if table.kind == "price" and "revenue" in table.rows:
        return "revenue"
    if table.kind == "cost" and "total_cost" in table.rows and "cost_per_effort" not in table.rows:
        return "total_cost"
    return table.kind if table.kind in (*SUMMED, "discards") else None


def _as_sales(table: InputTable) -> InputTable:
    """Revenue goes with the weight that earned it, so that both can be added up."""
    rows = table.rows
    if table.kind != "price" or "catch" not in rows:
        return table
    if "price" in rows:
        rows = rows.assign(revenue=rows["price"] * rows["catch"]).drop(columns="price")
    is_known = rows["revenue"].notna() & (rows["catch"] > 0)
    return table.with_rows(
        rows.assign(**{c: rows[c].where(is_known) for c in ("revenue", "catch")})
    )


def _in_months(table: InputTable, findings: Findings) -> InputTable:
    rows = table.rows
    if "quarter" not in rows:
        return table
    first_month, rows = rows["quarter"] * 3 - 2, rows.drop(columns="quarter")
    if "month" in rows:
        return table.with_rows(rows)
    if table.kind == "index":
        return table.with_rows(rows.assign(month=first_month + 1))
    amounts = [column for column in AMOUNTS if column in rows]
    thirds = rows.assign(**{column: rows[column] / 3 for column in amounts})
    findings.flag(
        "quarters", f"{table.source.name}: each quarter is spread evenly over its months."
    )
    months = [thirds.assign(month=first_month + offset) for offset in range(3)]
    return table.with_rows(pd.concat(months, ignore_index=True))


def _without_duplicates(table: InputTable, identity: list[str], findings: Findings) -> InputTable:
    rows = table.rows
    repeated = rows[rows.duplicated(identity, keep=False)].groupby(
        identity, sort=False, dropna=False
    )
    remedy = "Keep one, or add the column that tells them apart."
    if _amount(table):
        remedy = f"Keep one, or to add them up set {table.source.setting('sum_rows', 'true')}."
    problems = (f"{place(g)}: duplicate rows for {described(g)}. {remedy}" for _, g in repeated)
    findings.refuse_each(problems, repeated.ngroups)
    return table.with_rows(rows.drop_duplicates(identity))


def _flag_equal_records(table: InputTable, identity: list[str], findings: Findings) -> None:
    rows, column = table.rows, _amount(table)
    if column == "revenue":  # whose records are those of the catch
        return
    is_repeat = rows.duplicated([*identity, column]) & (rows[column] > 0)
    if is_repeat.any():
        message = (
            f"{place(rows[is_repeat])}: the same as an earlier record, and counted again. "
            "If they were entered twice, remove them."
        )
        findings.flag("repeated_records", message)


def _once_for_all_species(table: InputTable, identity: list[str], findings: Findings) -> InputTable:
    """Effort or cost that is repeated beside each species' catch counts once."""
    rows, outer = table.rows, [key for key in identity if key != "species"]
    columns = [column for column in SCHEMAS[table.kind].measures if column in rows]
    if rows["species"].nunique() == 1:
        return table.with_rows(rows.drop(columns="species"))
    rows = rows.assign(period=rows.groupby(outer, sort=False).ngroup())
    if rows.duplicated(["period", "species"]).any():
        by_species = rows.groupby(["period", "species"], sort=False)
        amounts = [column for column in columns if column not in HEADCOUNTS]
        rows[amounts] = by_species[amounts].transform("sum", min_count=1)
    by_period = rows.groupby("period")[columns]
    values = by_period.transform("max")
    differs = (
        (values - rows[columns] > 1e-9 * rows[columns].abs())
        .drop(columns=list(HEADCOUNTS), errors="ignore")
        .any(axis=1)
    )
    if differs.any():
        first = rows[rows["period"] == rows.loc[differs, "period"].iloc[0]]
        findings.refuse(
            f"{place(first)}: the {table.kind} differs between species, but Shoal needs one for "
            f"each fleet and period. Give it in a file without species, {table.kind}.csv."
            + _remedy_for_shares(table)
        )
    message = f"{table.source.name}: the {table.kind} repeated beside each species counts once."
    findings.flag("repeated_per_species", message)
    rows[columns] = values
    return table.with_rows(rows.drop_duplicates("period").drop(columns=["period", "species"]))


def _remedy_for_shares(table: InputTable) -> str:
    """Only a file of effort alone can do without its species."""
    if table.kind != "effort" or "species" not in table.headings or not table.is_main:
        return ""
    setting = table.source.columns_setting({table.headings["species"]: "part"})
    return f" If each row has its own share, set {setting}."


def _summed(table: InputTable, keys: list[str], findings: Findings) -> InputTable:
    rows, column, source = table.rows, _amount(table), table.source
    groups = rows.groupby(keys, sort=False)
    skips_blanks = table.is_logbook or source.options.skip_blanks or column == "revenue"
    summed = groups.agg({"row": "first"} | {c: how for c, how in _NOT_SUMMED.items() if c in rows})
    for amount in rows.columns.intersection(AMOUNTS):
        summed[amount] = groups[amount].sum(min_count=1, skipna=skips_blanks or amount != column)
    period = "month" if "month" in keys else "year"
    message = f"{source.name}: {len(rows):,} rows of {column} are summed by {period}."
    findings.left_out(source.name, "summed_rows", message)
    is_blank = rows[column].isna()
    if column != "revenue" and is_blank.any():
        if skips_blanks:
            message = (
                f"{place(rows[is_blank])}: records with no usable {column}, which add nothing to "
                f"their {period}'s total, so that it may be too low."
            )
            findings.flag("blank_records", message)
        elif (is_lost := is_blank & (groups[column].transform("count") > 0)).any():
            message = (
                f"{place(rows[is_lost])}: a part of the {column} is blank, so its {period}'s total "
                f"is unknown. To add up the others, set {source.setting('skip_blanks', 'true')}."
            )
            findings.flag("blank_records", message)
    return table.with_rows(summed.assign(file=source.name).reset_index())
