"""risk_path, radar and risk_thresholds: MMEY along the whole range of risk aversion."""

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.case import Case
from shoal.policy.fishery import Fishery
from shoal.policy.radar import AXES, best_levels, radar
from shoal.policy.risk import Risk, risk_averse_mmey
from shoal.policy.table_builder import BAND_COLUMNS, TableBuilder
from shoal.policy.tables.equilibrium import add_equilibrium
from shoal.policy.thresholds import aversion_thresholds, first_order_thresholds

LEVELS = 50
KEYS = ("relative_risk_aversion", "risk_aversion")
# Thresholds take time in proportion to species squared. With more species they get fewer draws.
_SPECIES_ON_ALL_DRAWS = 13
_MIN_DRAWS = 200


def risk_tables(case: Case, risk: Risk) -> dict[str, pd.DataFrame]:
    """The three tables, by name."""
    scale, fishery = case.todays_profit_sd, case.fishery
    relative = _relative_levels(case)
    levels = relative / scale
    efforts = risk_averse_mmey(fishery, risk, levels)
    chart = radar(fishery, risk, efforts)
    path, scores = case.table(*KEYS, "species"), case.table(*KEYS)
    for level, effort in enumerate(efforts.T):
        keys = dict(zip(KEYS, (relative[level], levels[level]), strict=True))
        add_equilibrium(path, case, effort, **keys)
        path.band("utility", risk.utility(fishery, effort, levels[level]), **keys)
        for axis, name in enumerate(AXES):
            scores.band(name, chart.scores[:, level, axis], **keys)
        scores.band("area", chart.area[:, level], **keys)
        scores.band("centroid_distance", chart.centroid_distance[:, level], **keys)
    return {
        "risk_path": path.frame(BAND_COLUMNS),
        "radar": scores.frame(),
        "risk_thresholds": _thresholds(case, risk, levels, efforts),
    }


def _relative_levels(case: Case) -> Floats:
    """From neutral to where, in the typical draw, overharvest has ended and effort has halved."""
    fishery, scale = case.fishery, case.todays_profit_sd
    own, top = case.aversion(scale) * scale, 100.0
    target = np.minimum(fishery.e_msy.min(axis=1), case.mmey / 2)[:, None]
    needed = first_order_thresholds(fishery, (scale / case.fleet.effort) ** 2, target) * scale
    if (usable := needed[np.isfinite(needed) & (needed > 0)]).size:
        top = 2 * float(np.median(usable))
    top = max(top, 2 * own)
    rising = np.geomspace(min(top / 500, own / 4 or np.inf), top, LEVELS - 1)
    rounded = np.array([float(f"{level:.3g}") for level in rising])
    if own:
        rounded[np.abs(np.log(rounded / own)).argmin()] = float(f"{own:.15g}")
    return np.r_[0.0, rounded]


def _thresholds(case: Case, risk: Risk, levels: Floats, efforts: Floats) -> pd.DataFrame:
    table, (draws, species) = case.table("species"), case.fishery.r.shape
    used = slice(max(draws * _SPECIES_ON_ALL_DRAWS // species, _MIN_DRAWS))
    fishery, efforts = case.fishery.take(used), efforts[used]
    tried = np.broadcast_to(levels, efforts.shape)
    if not risk.has_price_risk:
        sustainable = aversion_thresholds(fishery, risk.cost_var, fishery.e_msy)
        efficient = aversion_thresholds(fishery, risk.cost_var, case.species_mey[used])
        for name, values in (("lambda_sus", sustainable), ("lambda_eff", efficient)):
            _add_levels(table, case, name, values.max(axis=1))
            _add_levels(table, case, name, values, species=case.species)
        tried, efforts = _with_jumps_in_area(fishery, risk, tried, efforts, sustainable)
    area, balance = best_levels(radar(fishery, risk, efforts), tried)
    _add_levels(table, case, "best_area_lambda", area)
    _add_levels(table, case, "best_balance_lambda", balance)
    return table.frame()


def _with_jumps_in_area(
    fishery: Fishery, risk: Risk, levels: Floats, efforts: Floats, sustainable: Floats
) -> tuple[Floats, Floats]:
    """Add the levels at which a species stops being overharvested, where the area jumps."""
    extra = np.minimum(sustainable * (1 + 1e-7), levels[:, -1:])
    return np.hstack([levels, extra]), np.hstack([efforts, risk_averse_mmey(fishery, risk, extra)])


def _add_levels(table: TableBuilder, case: Case, name: str, levels: Floats, **keys: object) -> None:
    table.band(name, levels, **keys)
    table.band(f"relative_{name}", levels * case.todays_profit_sd, **keys)
