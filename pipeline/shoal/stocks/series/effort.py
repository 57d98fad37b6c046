"""What the fleets' effort says of a stock's harvest rate."""

from dataclasses import replace

import pandas as pd

from shoal.stocks.series.choice import Offered
from shoal.stocks.series.observations import Index

MIN_COVERED_SHARE = 0.75  # of a year's catch, by the fleets whose effort is known


def joint_effort(catch: pd.DataFrame, effort: pd.DataFrame) -> tuple[float, ...]:
    """Effort by year, 0 where unknown, from catch by year and fleet and the effort table.

    Each fleet's effort is weighted by its mean catch rate, so that their units may differ.
    """
    if effort.empty:
        return ()
    worked = effort.pivot(index="year", columns="fleet", values="effort").reindex_like(catch)
    worked = worked.loc[:, worked.sum() > 0]
    landed = catch[worked.columns]
    rate = landed.where(worked > 0).sum() / worked.sum()
    is_known = ~(worked.isna() & (landed > 0)).any(axis=1)
    is_known &= landed.sum(axis=1) >= MIN_COVERED_SHARE * catch.sum(axis=1)
    joint = (worked * rate).sum(axis=1).where(is_known, 0.0)
    return tuple(joint.tolist()) if joint.any() else ()


def with_catch_shares(
    indices: tuple[Index, ...], catch: pd.DataFrame, chosen: Offered
) -> tuple[Index, ...]:
    """The indices, each fleet's CPUE with the share of the catch that the fleet lands."""
    by_fleet = catch.sum() / catch.sum().sum()
    # A CPUE that belongs to no single fleet is that of them all.
    shares = {
        name: float(by_fleet.get(rows["fleet"].iloc[0], 1.0))
        for name, rows in chosen.items()
        if "fleet" in rows
    }
    return tuple(replace(index, catch_share=shares.get(index.source, 0.0)) for index in indices)
