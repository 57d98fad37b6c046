"""Draws or point estimates from an outside assessment, standing in for a stock's fit."""

from typing import Any

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.settings.stocks import StockSettings
from shoal.stocks.growth_curve import FLOOR, SHAPES, surplus_production
from shoal.stocks.model_choice import resolved
from shoal.stocks.posterior import Posterior
from shoal.stocks.series.observations import StockSeries
from shoal.wording import year_spans

MAX_CATCH_OVER_BIOMASS = 5.0


def outside_draws(rows: pd.DataFrame, series: StockSeries, stock: StockSettings) -> dict[str, Any]:
    """One stock's rows of the assessment table, checked, as lists by draw."""
    place, last = f"assessment table, {series.species}", series.years[-1]
    rows = rows[rows["year"].between(series.first_year, last + 1)]
    biomass = rows.pivot(index="draw", columns="year", values="biomass")
    years = range(min(biomass.columns, default=last), max([last, *biomass.columns]) + 1)
    biomass = biomass.reindex(columns=range(min(years.start, last), years.stop))
    if biomass.empty or biomass.isna().any(axis=None):
        gaps = [year for year, values in biomass.items() if values.isna().any()] or [last]
        raise InputError(
            f"{place}: no biomass for {year_spans(gaps)}. Give every draw a biomass in "
            f"consecutive years up to the last catch year, {last}, or set the stock's last_year."
        )
    catch = pd.Series(series.catch, series.years)
    if (ratio := (catch / biomass.median()).max()) > MAX_CATCH_OVER_BIOMASS:
        raise InputError(
            f"{place}: a year's catch is {ratio:.3g} times its biomass. Give biomass and K in the "
            "units of the catch."
        )
    by_draw = rows.groupby("draw")[["r", "K", "shape"]]
    if (by_draw.nunique() > 1).any(axis=None):
        raise InputError(f"{place}: r, K or shape changes within a draw. Give each draw one value.")
    parameters = by_draw.first()
    stated_growth = resolved(stock).least_squares_growth  # Schaefer's, unless another is stated
    if len(stock.growth) <= 1 and stated_growth in SHAPES:
        parameters = parameters.fillna({"shape": SHAPES[stated_growth]})
    if parameters.isna().any(axis=None):
        raise InputError(
            f"{place}: a draw lacks r, K or shape. Fill them in; shape may be left out if the "
            "stock's growth is schaefer or fox."
        )
    draws = {"first_year": int(biomass.columns[0]), "biomass": biomass.to_numpy().tolist()}
    return draws | parameters.to_dict("list")


def outside_posterior(draws: dict[str, Any], series: StockSeries) -> Posterior:
    """The draws as one chain. If biomass ends in the last catch year, growth gives the next."""
    r, k, shape, biomass = (np.array(draws[n], dtype=float) for n in ("r", "K", "shape", "biomass"))
    if draws["first_year"] + biomass.shape[1] == series.years.stop:
        last = biomass[:, -1]
        following = last + surplus_production(last, r, k, shape) - series.catch[-1]
        biomass = np.column_stack([biomass, np.maximum(following, FLOOR * k)])
    parameters = {"r": r, "K": k, "shape": shape, "process_variance": np.zeros_like(r)}
    as_chain = {name: values[None] for name, values in parameters.items()}
    return Posterior(draws["first_year"], as_chain, biomass[None])
