"""How uncertain each year's total catch is."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.settings.stocks import StockSettings
from shoal.stocks.series.catch import filled
from shoal.wording import year_spans

JABBA_CATCH_CV = 0.1
UNREPORTED_CV = 1.0


class CatchError(NamedTuple):
    """By year, the known CV and the factor on the estimated SD. Either may be empty."""

    cv: tuple[float, ...]
    factor: tuple[float, ...]
    flags: list[Flag]


def catch_error(
    species: str, rows: pd.DataFrame, reported: pd.DataFrame, stock: StockSettings
) -> CatchError:
    """From a stock's rows of the catch table, and its catch by year and fleet, NaN if unknown."""
    catch = filled(reported)
    shares = catch.div(catch.sum(axis=1), axis=0).fillna(0.0)
    cv, flags = _known_cv(species, _by_fleet(rows, "cv", catch), shares, stock)
    unreported = shares.where(reported.isna(), 0.0).sum(axis=1)
    if stock.model != "spict":  # a short gap is filled well enough, and exact catch is faster
        unreported = unreported.where(reported.isna().all(axis=1).cummin(), 0.0)
    cv = np.hypot(cv, UNREPORTED_CV * unreported)
    factor = _factor(_by_fleet(rows, "stdevfac", catch), shares, stock)
    return CatchError(
        tuple(cv.tolist()) if cv.any() else (),
        () if np.allclose(factor, 1.0) else tuple(factor.tolist()),
        flags,
    )


def _by_fleet(rows: pd.DataFrame, column: str, catch: pd.DataFrame) -> pd.DataFrame:
    if column not in rows:
        return catch * np.nan
    return rows.pivot(index="year", columns="fleet", values=column).reindex_like(catch)


def _known_cv(
    species: str, given: pd.DataFrame, shares: pd.DataFrame, stock: StockSettings
) -> tuple[pd.Series, list[Flag]]:
    """The fleets' errors are independent, and a catch with no CV is exact."""
    default = JABBA_CATCH_CV if stock.model == "jabba" else 0.0
    if stock.catch_cv is not None:
        return pd.Series(stock.catch_cv, shares.index), []
    is_blank = given.isna().all(axis=1)
    cv = np.sqrt(((given * shares) ** 2).sum(axis=1)).mask(is_blank, default)
    if is_blank.all() or not (years := list(cv.index[is_blank & shares.any(axis=1)])):
        return cv, []
    message = f"The catch has no cv in {year_spans(years)}; {default:g} is used."
    return cv, [Flag(species, "missing_cv", message)]


def _factor(given: pd.DataFrame, shares: pd.DataFrame, stock: StockSettings) -> pd.Series:
    if stock.catch_sd_factor:
        steps = pd.Series(stock.catch_sd_factor).sort_index()
        return steps.reindex(shares.index, method="ffill").fillna(1.0)
    return (given.fillna(1.0) * shares).sum(axis=1).where(shares.any(axis=1), 1.0)
