"""Effort and prices, from the parts that BEMTOOL keeps in separate files."""

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.table import InputTable, files_of
from shoal.ingest.treatments.removals import landings_of
from shoal.wording import listed

# The matching of revenues to landings must leave this much less scatter than the next best.
DECISIVE_RATIO = 1.5
_YEARLY = ["species", "fleet", "year"]


def vessel_days(days: InputTable, vessels: InputTable, findings: Findings) -> InputTable:
    """Effort, as the number of vessels times their mean days at sea."""
    keys = ["year", "month", "fleet"]
    rows = days.rows.merge(vessels.rows[[*keys, "vessels"]], how="left")
    message = (
        f"Effort is in vessel-days: {files_of(days.rows)} times {files_of(vessels.rows)}. "
        "Mean tonnage and power are not used."
    )
    findings.flag("other_tool", message)
    effort = rows.pop("days_at_sea") * rows["vessels"]
    return InputTable("effort", days.source, rows.assign(effort=effort, effort_unit="vessel-days"))


def with_jobs(tables: dict[str, InputTable]) -> dict[str, InputTable]:
    """Move the employment of the economic series from the costs to the effort."""
    if "cost" not in tables or "jobs" not in (costs := tables["cost"].rows):
        return tables
    tables = tables | {"cost": tables["cost"].with_rows(costs.drop(columns="jobs"))}
    if "effort" in tables and costs["jobs"].notna().any():
        rows, given = tables["effort"].rows, costs[["fleet", "year", "jobs"]].dropna()
        jobs = rows[["fleet", "year"]].merge(given, how="left")["jobs"].set_axis(rows.index)
        tables["effort"] = tables["effort"].with_rows(
            rows.assign(jobs=rows.get("jobs", jobs).fillna(jobs))
        )
    return tables


def prices_and_costs(
    revenue: InputTable,
    catch: InputTable,
    cost: InputTable,
    order: list[str] | None,
    findings: Findings,
) -> tuple[InputTable, InputTable]:
    """Prices as revenue over landings, and costs whose other_revenue no longer includes them."""
    if "fleet" not in catch.rows:
        raise InputError(
            f"{files_of(catch.rows)}: no fleet column, which the revenues of "
            f"{files_of(revenue.rows)} need to give prices. Add it."
        )
    sold = catch.rows.assign(landed=landings_of(catch.rows))
    landed = sold.groupby(_YEARLY)["landed"].sum(skipna=False)
    landed = landed[landed > 0]
    earned = revenue.rows[revenue.rows["revenue"] > 0]
    codes = sorted(revenue.rows["species"].unique(), key=lambda code: int(code[1:]))
    if order is None:
        species = _matched(earned, landed, files_of(revenue.rows), findings)
    elif len(set(order)) == len(order) == len(codes):
        species = dict(zip(codes, order, strict=True))
    else:
        raise InputError(
            f"settings, input.bemtool_species: {files_of(revenue.rows)} has {listed(codes)}. "
            "Name one species for each."
        )
    rows = earned.assign(species=earned["species"].map(species)).merge(landed.reset_index())
    priced = rows.groupby(["fleet", "year"])["revenue"].sum()
    priced = priced.reindex(pd.MultiIndex.from_frame(cost.rows[["fleet", "year"]]), fill_value=0.0)
    is_own = cost.rows["file"].isin(revenue.rows["file"]).to_numpy()
    other = cost.rows["other_revenue"] - priced.to_numpy() * is_own
    if (other < -1e-6 * cost.rows["other_revenue"]).any():
        message = (
            f"{files_of(revenue.rows)}: in some years the species earn more than totalrevenues, "
            "so other revenue counts as zero there."
        )
        findings.flag("other_tool", message)
    price = rows.pop("revenue") / rows.pop("landed")
    return (
        InputTable("price", revenue.source, rows.assign(price=price)),
        cost.with_rows(cost.rows.assign(other_revenue=other.clip(lower=0))),
    )


def _matched(
    earned: pd.DataFrame, landed: pd.Series, file: str, findings: Findings
) -> dict[str, str]:
    """Which species each of S1, S2, ... is: the matching under which prices are steadiest."""
    from scipy.optimize import linear_sum_assignment

    revenues = np.log(earned.set_index(_YEARLY)["revenue"].unstack("species"))
    landings = np.log(landed.unstack("species"))
    scatter = np.array(
        [
            [_scatter((revenues[code] - landings[name]).dropna()) for name in landings]
            for code in revenues
        ]
    ).reshape(revenues.shape[1], landings.shape[1])
    codes, names = linear_sum_assignment(scatter)
    is_square = len(codes) == max(scatter.shape) > 0
    if not (is_square and all(_is_decisive(scatter, names, code) for code in codes)):
        raise InputError(
            f"{file}: it does not say which species {listed(revenues.columns)} are, and their "
            f"revenues do not show it. List {listed(landings.columns)} in that order under "
            "input.bemtool_species."
        )
    species = dict(zip(revenues.columns[codes], landings.columns[names], strict=True))
    message = (
        f"{file} does not name its species. By how their revenues follow the landings, "
        f"{listed((f'{code} is {name}' for code, name in species.items()), most=50)}. "
        "If that is wrong, set input.bemtool_species."
    )
    findings.flag("other_tool", message)
    return species


def _is_decisive(scatter: np.ndarray, names: np.ndarray, code: int) -> bool:
    """Whether every matching that gives this code another species is clearly worse."""
    from scipy.optimize import linear_sum_assignment

    barred = scatter.copy()
    barred[code, names[code]] = 1e6
    codes, others = linear_sum_assignment(barred)
    moved = codes[others != names]
    worse, best = (scatter[moved, matching[moved]].sum() for matching in (others, names))
    return len(codes) == 1 or worse > DECISIVE_RATIO * best


def _scatter(log_prices: pd.Series) -> float:
    """Median absolute deviation; large where too few years allow a comparison."""
    if len(log_prices) < 4:
        return 10.0
    return float((log_prices - log_prices.median()).abs().median())
