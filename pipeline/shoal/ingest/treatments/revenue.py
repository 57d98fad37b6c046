"""Prices from revenue: what the landings earned, over their weight."""

import numpy as np
import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.reading.vocabulary import VALUE_WORDS, heading
from shoal.ingest.schema import EVERY_FLEET
from shoal.ingest.table import InputTable, files_of, keys_of, place
from shoal.ingest.treatments.merging import merged

# One reading of a column is preferred if it makes prices this many times steadier than the other.
STEADIER = 2.5
MIN_ROWS_COMPARED = 5
# No fleet gets this many times another's price for one species, nor a species that of most others.
MAX_FLEET_RATIO, MAX_PRICE_RATIO = 30, 300


def is_revenue(table: InputTable) -> bool:
    return table.kind == "price" and "revenue" in table.rows


def with_prices(
    tables: dict[str, InputTable], sales: list[InputTable], prefer: list[str], findings: Findings
) -> dict[str, InputTable]:
    """Add the prices that follow from `sales`, for the species and years that have none."""
    derived = [_prices(table, tables.get("catch"), findings) for table in sales]
    found = [table for table in derived if table and not table.rows.empty]
    if not found:
        if sales and "catch" not in tables:  # as when one file is checked alone
            rows = pd.concat([table.rows for table in sales])
            yearly = rows.groupby([key for key in keys_of(rows) if key != "month"], as_index=False)
            totals = yearly.agg({"revenue": "sum", "file": "first", "row": "first"})
            return tables | {"revenue": InputTable("revenue", sales[0].source, totals)}
        return tables
    prices = merged(found, prefer, findings)
    if stated := tables.get("price"):
        keys = ["species", "year"]
        given = pd.MultiIndex.from_frame(stated.rows.dropna(subset="price")[keys])
        is_stated = pd.MultiIndex.from_frame(prices.rows[keys]).isin(given)
        if is_stated.any():
            message = (
                f"{place(prices.rows[is_stated])}: not used, as {files_of(stated.rows)} has prices."
            )
            findings.flag("price_from_revenue", message)
        rows = prices.rows[~is_stated]
        prices = merged([stated, prices.with_rows(rows)], prefer, findings) if len(rows) else stated
    return tables | {"price": prices}


def _prices(sales: InputTable, catch: InputTable | None, findings: Findings) -> InputTable | None:
    rows, name = sales.rows.dropna(subset="revenue"), sales.source.name
    if "catch" in rows:
        weights, basis = rows["catch"], "the weight beside it"
    elif catch:
        shared = [key for key in keys_of(rows) if key in catch.rows]
        rows = rows.groupby(shared, as_index=False).agg(
            {"revenue": "sum", "file": "first", "row": "first"}
        )
        weights, basis = _landed(rows, catch), f"the landings in {files_of(catch.rows)}"
    else:
        findings.note(name, "its revenue gives prices once there is a catch table")
        return None
    price = rows["revenue"] / weights.where(weights > 0)
    if "catch" not in rows and _is_vague(sales, "revenue"):
        is_tiny = price.median() < 0.05 and "000" not in sales.headings["revenue"]
        if is_tiny or _is_steadier(rows["revenue"], price, rows["species"]):
            _refuse_vague(sales, "revenue", findings)
    message = f"{name}: each price is the revenue over {basis}."
    if (is_lost := price.isna() & (rows["revenue"] > 0)).any():
        message += f" There is no such weight, and so no price, for {place(rows[is_lost])}."
    findings.left_out(name, "price_from_revenue", message)
    rows = rows[[*keys_of(rows), "file", "row"]].assign(price=price).dropna(subset="price")
    return sales.with_rows(rows.reset_index(drop=True))


def _landed(rows: pd.DataFrame, catch: InputTable) -> pd.Series:
    """The landings that go with each row."""
    landed = catch.rows.get("landings", catch.rows["catch"]).clip(lower=0).rename("landed")

    def by(keys: list[str]) -> pd.Series:
        totals = landed.groupby([catch.rows[key] for key in keys]).sum(skipna=False).reset_index()
        return rows[keys].merge(totals, how="left")["landed"].set_axis(rows.index)

    keys = [key for key in keys_of(rows) if key in catch.rows]
    if "fleet" not in keys:
        return by(keys)
    return by(keys).mask(rows["fleet"] == EVERY_FLEET, by([key for key in keys if key != "fleet"]))


def check_vague_prices(prices: InputTable, catch: InputTable, findings: Findings) -> None:
    """A column that is not headed as a price, and rises and falls with the catch, is none."""
    options = prices.source.options
    if prices.wide_columns and options.infer and not options.table:
        _doubt_wide_prices(prices, catch, findings)
    elif _is_vague(prices, "price"):
        rows, landed = prices.rows, _landed(prices.rows, catch)
        if _is_steadier(rows["price"] / landed.where(landed > 0), rows["price"], rows["species"]):
            _refuse_vague(prices, "price", findings)


def _is_vague(table: InputTable, column: str) -> bool:
    text = table.headings.get(column, "")
    is_stated = table.source.is_revenue or column in table.source.options.columns.values()
    return heading(text).words in VALUE_WORDS and not is_stated


def _is_steadier(first: pd.Series, second: pd.Series, species: pd.Series) -> bool:
    logs = np.log(pd.DataFrame({"first": first, "second": second}).where(lambda x: x > 0)).dropna()
    spread = (logs - logs.groupby(species).transform("mean")).std()
    return len(logs) >= MIN_ROWS_COMPARED and bool(STEADIER * spread["first"] < spread["second"])


def _refuse_vague(table: InputTable, column: str, findings: Findings) -> None:
    text, source = table.headings[column], table.source
    findings.refuse(
        f"{source.name}: '{text}' could be a price, or the revenue from the whole catch. For a "
        f"price, set {source.columns_setting({text: 'price'})}. For revenue, set "
        f"{source.columns_setting({text: 'revenue'})}."
    )


def _doubt_wide_prices(prices: InputTable, catch: InputTable, findings: Findings) -> None:
    """Flag a column that follows the landings, or dwarfs the others. Refuse a clear case."""
    rows = prices.rows.assign(landed=_landed(prices.rows, catch)).sort_values(keys_of(prices.rows))
    groups = rows.groupby([rows["species"], rows.get("fleet", rows["species"])])
    levels = groups["price"].median()
    for (species, name), series in groups:
        level, others = levels[species, name], levels.drop((species, name))
        steadier = _steadier_per_weight(series["price"], series["landed"])
        own_species = others[others.index.get_level_values(0) == species]
        rivals = others if steadier > 1.5 else own_species
        is_far_above = level > MAX_FLEET_RATIO * rivals.median()
        column = name if name in prices.wide_columns else species
        if (is_far_above or steadier > STEADIER) and level > series["landed"].median():
            findings.refuse(_price_or_revenue(prices, column))
        elif is_far_above or steadier > 2 or level > MAX_PRICE_RATIO * others.median():
            message = _price_or_revenue(prices, column)
            findings.left_out(prices.source.name, "doubtful_series", message)


def _price_or_revenue(prices: InputTable, column: str) -> str:
    source = prices.source
    return (
        f"{source.name}: '{column}' follows the landings or dwarfs the other prices, so it could "
        f"be revenue. To leave it out, set {prices.ignoring([column])}. If all the columns are "
        f"revenue, set {source.setting('table', 'revenue')}. If all are prices, set "
        f"{source.setting('table', 'price')}."
    )


def _steadier_per_weight(values: pd.Series, landed: pd.Series) -> float:
    """How many times less they change from one period to the next once divided by the landings."""
    logs = np.log(pd.DataFrame({"value": values, "landed": landed}).where(lambda x: x > 0))
    steps = logs.dropna().diff().dropna()
    if len(steps) < MIN_ROWS_COMPARED:
        return 0.0
    return float(steps["value"].std() / max((steps["value"] - steps["landed"]).std(), 1e-3))
