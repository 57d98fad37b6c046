"""Bringing values whose files state different units to one unit of mass and one of money."""

import re
from dataclasses import dataclass

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.schema import ACCOUNTS
from shoal.ingest.table import Table, each_distinct, place
from shoal.settings.inputs import Units

_KILOGRAMS = {
    r"short tons?": 907.18474,
    r"long tons?": 1016.0469088,
    r"g|grams?": 1e-3,
    r"kgs?|kilos?|kilograms?": 1.0,
    r"t|mt|tonnes?|tons?|metric (tonnes?|tons?)": 1e3,
    r"kt|kilotonnes?": 1e6,
    r"lbs?|pounds?": 0.45359237,
}
_MULTIPLES = {r"x? ?1[, ]?000s?|'?000s?|thousands?": 1e3, r"millions?|mio": 1e6}
_CURRENCIES = {
    "€": "eur",
    "euro": "eur",
    "euros": "eur",
    "£": "gbp",
    "dollar": "$",
    "dollars": "$",
    "us$": "usd",
}
_CURRENCY = re.compile(
    r"(?<![a-z])([km]?) ?(€|£|(?:us)?\$|euros?|dollars?|eur|usd|gbp|aud|cad"
    r"|nzd|nok|dkk|sek|isk|jpy|zar)"
    r"(?![a-z])"
)
_EFFORT = re.compile(r"\b(day|hour|hook|trip|set|tow|haul)s?\b")
_COUNTS = re.compile(r"\b(n|no|numbers?|individuals|fish|pieces|box(es)?|bushels?|baskets?)\b|000")
_MONEY_COLUMNS = ("price", "cost_per_effort", *ACCOUNTS, "revenue")


@dataclass(frozen=True)
class Unit:
    """A unit as written, its size in kilograms or units of its currency, and what it measures."""

    text: str
    size: float
    base: str


def _multiple(text: str) -> tuple[float, str]:
    for words, size in _MULTIPLES.items():
        if found := re.search(rf"(?<![\w])({words})(?![\d])( of)?", text):
            return size, text.replace(found[0], " ", 1).strip()
    return 1.0, text


def mass_unit(text: str) -> Unit | None:
    """The first unit of mass in a text such as 'thousand tonnes, live weight'."""
    size, rest = _multiple(text.casefold())
    for words, kilograms in _KILOGRAMS.items():
        if re.search(rf"(?<![^\W\d])({words})\b", rest):
            return Unit(text, size * kilograms, "kg")
    return None


def money_unit(text: str) -> Unit | None:
    size, rest = _multiple(text.casefold())
    if found := _CURRENCY.search(rest):
        size *= {"": 1.0, "k": 1e3, "m": 1e6}[found[1]]
        return Unit(text, size, _CURRENCIES.get(found[2], found[2]))
    return None


def _ratio(text: str) -> tuple[str, str]:
    """'EUR' and 'kg' from 'EUR/kg', 'EUR per kg' or 'eur kg'."""
    parts = re.fullmatch(r"(.*?)\s*(?:/|\bper\b|\s(?=(?:kg|t|tonne|lb)$))\s*(.*)", text)
    return (parts[1], parts[2]) if parts else (text, "")


def is_known_unit(text: str) -> bool:
    above, below = _ratio(text)
    is_effort = _EFFORT.search(text.casefold())
    return bool(mass_unit(above) or money_unit(above) or mass_unit(below) or is_effort)


def in_common_units(
    tables: list[Table], wanted: Units, findings: Findings
) -> tuple[list[Table], Units]:
    """Convert to the settings' units, or else to the first stated. Unstated ones stay."""
    # The main file of a series has the shortest name: catch.csv rather than catch-2024.csv.
    by_rank = sorted(tables, key=lambda table: len(table.source.name))
    masses = [wanted.catch, *_stated(by_rank, "catch")]
    moneys = [wanted.money, *(_ratio(t)[0] for c in _MONEY_COLUMNS for t in _stated(by_rank, c))]
    mass = next(filter(None, map(mass_unit, masses)), None)
    money = next(filter(None, map(money_unit, moneys)), None)
    efforts = _stated(tables, "effort") + ["vessel-days"] * any(t.kind == "vessels" for t in tables)
    _refuse_changing_units(tables, findings)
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
        if mass and not own and _COUNTS.search(text.casefold()):
            findings.refuse(
                f"{where}: catch in '{text}' cannot be converted to {mass.text}. Convert it, or "
                "state its unit under input.files."
            )
        return (own.size / mass.size, mass.text) if own and mass else (1.0, text)
    above, below = _ratio(text)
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
