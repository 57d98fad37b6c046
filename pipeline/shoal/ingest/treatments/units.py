"""Bringing values whose files state different units to one unit of mass and one of money."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import ACCOUNTS, MASSES
from shoal.ingest.table import InputTable, each_distinct, place
from shoal.ingest.treatments.removals import with_removals
from shoal.ingest.unit_names import (
    Unit,
    count_measure,
    effort_measure,
    effort_unit,
    is_money,
    mass_unit,
    money_unit,
    multiple,
    ratio_parts,
)
from shoal.settings.inputs import Units

_MONEY_COLUMNS = ("price", "cost_per_effort", *ACCOUNTS, "revenue")


def in_common_units(
    tables: list[InputTable], wanted: Units, findings: Findings
) -> tuple[list[InputTable], Units]:
    """Convert to the settings' units, or else to the first stated. Unstated ones stay.

    Once in one unit, landings and discards are added. Effort keeps its column `effort_unit`.
    """
    # The main file of a series has the shortest name: catch.csv rather than catch-2024.csv.
    by_rank = sorted(tables, key=lambda table: len(table.source.name))
    masses = [wanted.catch, *(text for column in MASSES for text in _stated(by_rank, column))]
    moneys = [
        wanted.money,
        *(ratio_parts(t)[0] for c in _MONEY_COLUMNS for t in _stated(by_rank, c)),
    ]
    mass = next(filter(None, map(mass_unit, masses)), None)
    money = min(filter(None, map(money_unit, moneys)), key=lambda unit: not unit.base, default=None)
    efforts = _stated(tables, "effort")
    if any(table.kind == "vessels" for table in tables):
        efforts.append("vessel-days")
    _refuse_changing_units(tables, findings)
    _refuse_cost_of_other_effort(tables, findings)
    if mass:
        _refuse_counts_beside_weights(tables, mass, findings)
    else:
        _refuse_unlike_counts(tables, findings)
    _refuse_price_of_other_measure(tables, mass.text if mass else "", findings)
    found = {
        "catch": mass.text if mass else next(iter(masses[1:]), None),
        "effort": efforts[0] if len(efforts) == 1 else None,
        "money": money.text if money else None,
    }
    labels = {key: text for key, text in found.items() if text}
    converted = [table.with_rows(_converted(table.rows, mass, money, findings)) for table in tables]
    converted = [with_removals(table, findings) for table in converted]
    return converted, Units(**labels | wanted.model_dump(exclude_defaults=True))


def effort_units(effort: pd.DataFrame) -> dict[str, str]:
    """The unit of each fleet whose rows of effort state one."""
    stated = effort.reindex(columns=["fleet", "effort_unit"]).drop_duplicates().dropna()
    return {fleet: unit for fleet, unit in stated.itertuples(index=False) if unit}


def _stated(tables: list[InputTable], column: str) -> list[str]:
    stating = [table.rows[f"{column}_unit"] for table in tables if f"{column}_unit" in table.rows]
    return list(dict.fromkeys(text for units in stating for text in units.unique() if text))


def _converted(
    rows: pd.DataFrame, mass: Unit | None, money: Unit | None, findings: Findings
) -> pd.DataFrame:
    for column in (*MASSES, *_MONEY_COLUMNS):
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
    return rows.drop(columns=[c for c in rows if c.endswith("_unit") and c != "effort_unit"])


def _factor(
    column: str, text: str, mass: Unit | None, money: Unit | None, where: str, findings: Findings
) -> tuple[float, str]:
    """What a value in this unit is multiplied by, and the unit that it then has."""
    if column in MASSES:
        own = mass_unit(text)
        if is_money(text):
            findings.refuse(f"{where}: catch in '{text}' is its value. Give its weight instead.")
        elif mass and text and not own and not count_measure(text):
            message = (
                f"{where}: '{text}' is no known unit, so the {column} counts as {mass.text}. If "
                "that is wrong, state its unit under input.files."
            )
            findings.flag("unit_converted", message)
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


def _counted(table: InputTable) -> list[str]:
    """The table's units of catch that have no fixed weight."""
    texts = (text for column in MASSES for text in _stated([table], column))
    return [text for text in texts if count_measure(text) and not mass_unit(text)]


def _refuse_counts_beside_weights(tables: list[InputTable], mass: Unit, findings: Findings) -> None:
    for table in tables:
        for text in (text for text in _counted(table) if not is_money(text)):
            is_in_it = (table.rows.filter(like="_unit") == text).any(axis=1)
            findings.refuse(
                f"{place(table.rows[is_in_it].head(1))}: catch in '{text}' cannot be converted to "
                f"{mass.text}. Convert it, or state its weight: for 100 kg, set "
                f"{table.source.setting('unit', '100 kg')}."
            )


def _refuse_price_of_other_measure(tables: list[InputTable], mass: str, findings: Findings) -> None:
    """A price per box cannot be charged to tonnes, nor one per kg to a catch in numbers."""
    catch = mass or next((text for table in tables for text in _counted(table)), "")
    if not mass and not multiple(catch.casefold())[1].strip("' "):
        return  # thousands, perhaps of tonnes
    for table in tables:
        for text in _stated([table], "price"):
            per = ratio_parts(text)[1]
            if (count_measure(per) and not mass_unit(per)) if mass else mass_unit(per):
                findings.refuse(
                    f"{table.source.name}: price is in {text}, but catch in {catch}. Convert one "
                    "to the unit of the other, or state each file's unit under input.files, as in "
                    "100 kg or EUR/100 kg."
                )


def _refuse_unlike_counts(tables: list[InputTable], findings: Findings) -> None:
    """Numbers, thousands and boxes have no common unit to be converted to."""
    stated = {
        measure: f"'{text}' ({table.source.name})"
        for table in tables
        for column in MASSES
        for text in _stated([table], column)
        if (measure := count_measure(text))
    }
    if len(stated) > 1:
        findings.refuse(
            f"Catch is given in {' and in '.join(stated.values())}, which cannot be added. Convert "
            "it to one unit, or state the unit under input.files."
        )


def _could_be_one(currencies: set[str]) -> bool:
    is_dollars = "$" in currencies and bool(currencies & {"usd", "aud", "cad", "nzd"})
    return is_dollars or "" in currencies


def _refuse_cost_of_other_effort(tables: list[InputTable], findings: Findings) -> None:
    """A cost per day cannot be charged to effort in hours, or in thousands of days."""
    efforts = _stated(tables, "effort")
    known = set(map(effort_unit, efforts))
    if not known or None in known:
        return
    for table in tables:
        for text in _stated([table], "cost_per_effort"):
            if (per := effort_unit(ratio_parts(text)[1])) and per not in known:
                findings.refuse(
                    f"{table.source.name}: cost is in {text}, but effort in "
                    f"{' and '.join(efforts)}. Convert one to the unit of the other."
                )


def _refuse_changing_units(tables: list[InputTable], findings: Findings) -> None:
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
        rows["plain"] = each_distinct(rows[unit], effort_measure)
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
