"""Bringing values whose files state different units to one unit of mass and one of money."""

import re

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import ACCOUNTS
from shoal.ingest.table import Table, each_distinct, place
from shoal.ingest.unit_names import Unit, effort_unit, is_money, mass_unit, money_unit, ratio_parts
from shoal.settings.inputs import Units

_COUNTS = re.compile(r"\b(n|no|numbers?|individuals|fish|pieces|box(es)?|bushels?|baskets?)\b|000")
_MONEY_COLUMNS = ("price", "cost_per_effort", *ACCOUNTS, "revenue")


def in_common_units(
    tables: list[Table], wanted: Units, findings: Findings
) -> tuple[list[Table], Units]:
    """Convert to the settings' units, or else to the first stated. Unstated ones stay."""
    # The main file of a series has the shortest name: catch.csv rather than catch-2024.csv.
    by_rank = sorted(tables, key=lambda table: len(table.source.name))
    masses = [wanted.catch, *_stated(by_rank, "catch")]
    moneys = [
        wanted.money,
        *(ratio_parts(t)[0] for c in _MONEY_COLUMNS for t in _stated(by_rank, c)),
    ]
    mass = next(filter(None, map(mass_unit, masses)), None)
    money = next(filter(None, map(money_unit, moneys)), None)
    efforts = _stated(tables, "effort") + ["vessel-days"] * any(t.kind == "vessels" for t in tables)
    _refuse_changing_units(tables, findings)
    _refuse_cost_of_other_effort(tables, findings)
    found = {
        "catch": mass.text if mass else next(iter(masses[1:]), None),
        "effort": efforts[0] if len(efforts) == 1 else None,
        "money": money.text if money else None,
    }
    labels = {key: text for key, text in found.items() if text}
    converted = [table.with_rows(_converted(table.rows, mass, money, findings)) for table in tables]
    return converted, Units(**labels | wanted.model_dump(exclude_defaults=True))


def _stated(tables: list[Table], column: str) -> list[str]:
    stating = [table.rows[f"{column}_unit"] for table in tables if f"{column}_unit" in table.rows]
    return list(dict.fromkeys(text for units in stating for text in units.unique() if text))


def _converted(
    rows: pd.DataFrame, mass: Unit | None, money: Unit | None, findings: Findings
) -> pd.DataFrame:
    for column in ("catch", *_MONEY_COLUMNS):
        if column not in rows or (units := rows.get(f"{column}_unit")) is None:
            continue
        factors = {}
        for text in units.unique():
            where = place(rows[units == text].head(1))
            factors[text], target = _factor(column, text, mass, money, where, findings)
            if factors[text] != 1:
                message = (
                    f"{rows['file'].iloc[0]}: {column} in {text} is converted to {target} "
                    f"(multiplied by {factors[text]:g})."
                )
                findings.flag("unit_converted", message)
        rows = rows.assign(**{column: rows[column] * each_distinct(units, factors.get, float)})
    return rows.drop(columns=[column for column in rows if column.endswith("_unit")])


def _factor(
    column: str, text: str, mass: Unit | None, money: Unit | None, where: str, findings: Findings
) -> tuple[float, str]:
    """What a value in this unit is multiplied by, and the unit that it then has."""
    if column == "catch":
        own = mass_unit(text)
        if is_money(text):
            findings.refuse(f"{where}: catch in '{text}' is its value. Give its weight instead.")
        elif mass and not own and _COUNTS.search(text.casefold()):
            findings.refuse(
                f"{where}: catch in '{text}' cannot be converted to {mass.text}. Convert it, or "
                "state its unit under input.files."
            )
        return (own.size / mass.size, mass.text) if own and mass else (1.0, text)
    above, below = ratio_parts(text)
    if column == "price" and not below and mass_unit(above):  # as in price_kg
        above, below = "", above
    factor = 1.0
    if (own := money_unit(above)) and money:
        if own.base != money.base and not _could_be_one({own.base, money.base}):
            findings.refuse(
                f"{where}: {column} is in {own.text}, and other money in {money.text}. "
                "Convert all to one currency."
            )
        factor, above = own.size / money.size, money.text
    if column == "price" and (per := mass_unit(below)) and mass:
        factor, below = factor * mass.size / per.size, mass.text
    return factor, f"{above} per {below}".strip() if below else above


def _could_be_one(currencies: set[str]) -> bool:
    return "$" in currencies and bool(currencies & {"usd", "aud", "cad", "nzd"})


def _refuse_cost_of_other_effort(tables: list[Table], findings: Findings) -> None:
    """A cost per day cannot be charged to effort in hours, or in thousands of days."""
    efforts = _stated(tables, "effort")
    known = set(map(effort_unit, efforts))
    for table in tables if known and None not in known else ():
        for text in _stated([table], "cost_per_effort"):
            if (per := effort_unit(ratio_parts(text)[1])) and per not in known:
                findings.refuse(
                    f"{table.source.name}: cost is in {text}, but effort in "
                    f"{' and '.join(efforts)}. Convert one to the unit of the other."
                )


def _refuse_changing_units(tables: list[Table], findings: Findings) -> None:
    """Effort and indices cannot be converted, so each series must keep to one unit."""
    for column, names in (("effort", ["fleet"]), ("value", ["species", "index"])):
        unit = f"{column}_unit"
        stating = [
            table.rows.drop_duplicates(table.rows.columns.intersection([*names, unit]))
            for table in tables
            if unit in table.rows
        ]
        if not stating:
            continue
        rows = pd.concat(stating).reindex(columns=[*names, unit, "file", "row"]).astype(object)
        rows = rows[rows[unit] != ""].fillna("")
        rows["plain"] = each_distinct(rows[unit], lambda t: re.sub(r"s\b|\W", "", t.casefold()))
        firsts = rows.drop_duplicates([*names, "plain"])
        for _, series in firsts[firsts.duplicated(names, keep=False)].groupby(names):
            findings.refuse(
                f"{place(series)}: one series is given in {' and in '.join(series[unit])}. "
                "Convert it to one unit, or state the unit under input.files."
            )
        if column == "effort" and firsts["plain"].nunique() > 1:
            message = (
                f"The fleets' efforts are in different units ({', '.join(firsts[unit].unique())}), "
                "so read the fishery's effort only as a multiple of today's."
            )
            findings.flag("effort_units", message)
