"""What the fleets' effort says of a stock's harvest rate."""

import pandas as pd

from shoal.stocks.series.choice import Offered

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


def cpue_share(catch: pd.DataFrame, chosen: Offered) -> float:
    """The share of the catch that is landed by the fleets whose own CPUE is fitted."""
    shares = catch.sum() / catch.sum().sum()
    fleets = [rows["fleet"].iloc[0] for rows in chosen.values() if "fleet" in rows]
    # A CPUE that belongs to no single fleet is that of them all.
    return min(float(sum(shares.get(fleet, 1.0) for fleet in fleets)), 1.0)
