"""The chosen series as indices: their errors, timing and catchability periods."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shoal.flags import Flag
from shoal.settings.stocks import StockSettings
from shoal.stocks.series.choice import MIN_INDEX_VALUES, Offered, min_values
from shoal.stocks.series.observations import CannotFitError, Index
from shoal.wording import year_spans

# JABBA's defaults, as log SDs: a missing error, and `fixed.obsE` without and with errors.
JABBA_MISSING_SD, JABBA_FLOOR, JABBA_FLOOR_WITH_ERRORS = 0.3, 0.1, 0.001


def treated_indices(
    species: str, chosen: Offered, stock: StockSettings
) -> tuple[tuple[Index, ...], list[Flag]]:
    """One index for each catchability period of each chosen series."""
    errors = {name: _errors(rows, name, stock) for name, rows in chosen.items()}
    has_errors = any(rows["cv"].notna().any() for rows in errors.values())
    indices, flags = list[Index](), []
    for name, rows in errors.items():
        options = stock.of_series(name)
        timing = _completed(rows["timing"], options.timing, 0.0)
        cv = _known_cv(rows["cv"], name, stock, has_errors)
        rows = rows.assign(cv=cv, timing=timing).sort_values(["year", "timing"])
        if creep := _effort_creep(name, stock):
            message = f"{name} is corrected for an assumed {creep:.1%} yearly rise in catchability."
            flags.append(Flag(species, "effort_creep", message))
            sharing = [n for n in _group(name, stock.shared_q) if n in chosen] or [name]
            last_year = max(chosen[each].index.max() for each in sharing)
            rows["value"] *= (1 + creep) ** (last_year - rows.index.to_numpy())
        indices += _periods(name, rows, stock)
    return tuple(indices), flags


def value_flags(
    species: str, name: str, rows: pd.DataFrame, years: range, stock: StockSettings, place: str
) -> Iterator[Flag]:
    """What is left out of a chosen series, or filled in. `place` names its file."""
    is_inside, value = rows.index.isin(years), rows["value"]
    start = f"{place}: {name}" if place else name
    omissions = {
        "zero_index": (
            is_inside & (value == 0),
            "is zero, which has no logarithm. If the stock was truly scarce, this hides its "
            "lowest years: enter a small value, such as half the least that can be detected. If "
            "there was no observation, leave the cell empty",
        ),
        "negative_index": (is_inside & (value < 0), "is negative. Correct it, or leave it empty"),
        "missing_index": (is_inside & value.isna(), "is blank"),
        "index_outside_catch": (~is_inside & value.notna(), "lies outside the years fitted"),
    }
    for flag, (mask, cause) in omissions.items():
        if mask.any():
            when = year_spans(rows.index[mask].unique())
            yield Flag(species, flag, f"{start} is left out in {when}, where it {cause}.")
    used = rows[is_inside & (value > 0)].reindex(columns=["cv", "timing"])
    for column, is_blank in used.isna().items():
        is_overridden = getattr(stock.of_series(name), str(column)) is not None
        is_ignored = column == "cv" and stock.index_cv == "ignored"
        if is_blank.any() and not (is_blank.all() or is_overridden or is_ignored):
            is_jabba_cv = column == "cv" and stock.model == "jabba"
            filler = JABBA_MISSING_SD if is_jabba_cv else "the median of its other years"
            when = year_spans(used.index[is_blank].unique())
            message = f"{start} has no {column} in {when}; {filler} is used."
            yield Flag(species, f"missing_{column}", message)


def _errors(rows: pd.DataFrame, name: str, stock: StockSettings) -> pd.DataFrame:
    """The rows, with the CVs that count as known errors, and factors on the estimated SD."""
    rows = rows.reindex(columns=["value", "cv", "timing", "stdevfac"])
    factor, cv = rows["stdevfac"].fillna(1.0), rows["cv"]
    if stock.index_cv == "relative" and rows["stdevfac"].isna().all() and (cv > 0).any():
        weights = _completed(cv.where(cv > 0), None, 1.0)
        factor = weights / weights.mean()
    own_cv = stock.of_series(name).cv
    known = own_cv if own_cv is not None else cv if stock.index_cv == "known" else np.nan
    return rows.assign(cv=known, stdevfac=factor)


def _known_cv(cv: pd.Series, name: str, stock: StockSettings, has_errors: bool) -> pd.Series:
    """Supplied errors and the floor, together."""
    floors = [stock.of_series(name).observation_sd_floor, stock.observation_sd_floor, 0.0]
    if stock.model == "jabba":
        floors[-1] = JABBA_FLOOR_WITH_ERRORS if has_errors else JABBA_FLOOR
        cv = cv.fillna(np.sqrt(np.expm1(JABBA_MISSING_SD**2)) if has_errors else 0.0)
    cv, floor = _completed(cv, None, 0.0), next(each for each in floors if each is not None)
    return np.sqrt(np.expm1(np.log1p(cv**2) + floor**2)) if floor else cv


def _completed(column: pd.Series, override: float | None, default: float) -> pd.Series:
    if override is not None or column.isna().all():
        return pd.Series(default if override is None else override, column.index, dtype=float)
    return column.fillna(column.median())


def _effort_creep(name: str, stock: StockSettings) -> float:
    if (own := stock.of_series(name).effort_creep) is not None:
        return own
    return stock.effort_creep if name.casefold().startswith("cpue") else 0.0


def _group(name: str, groups: list[list[str]]) -> list[str]:
    return next((group for group in groups if name in group), [])


def _periods(name: str, rows: pd.DataFrame, stock: StockSettings) -> Iterator[Index]:
    breaks = sorted(stock.of_series(name).breaks)
    periods = rows.groupby(np.searchsorted(breaks, rows.index, side="right"))
    for _, period in periods:
        years = tuple(period.index.tolist())
        if len(years) < min_values(name, stock):
            raise CannotFitError(
                f"the breaks of {name} leave a period with values only in {year_spans(years)}, "
                f"and each needs {MIN_INDEX_VALUES}. Move or remove a break."
            )
        values, cv, timing, factor = (tuple(period[column].tolist()) for column in period)
        yield Index(
            f"{name} {years[0]}-{years[-1]}" if len(periods) > 1 else name,
            years,
            values,
            cv,
            timing,
            source=name,
            sd_factor=() if set(factor) == {1.0} else factor,
            q_group=min(_group(name, stock.shared_q), default=""),
            variance_group=min(_group(name, stock.shared_variance), default=""),
        )
