"""Flags for yields far beyond every catch on record, which no data can have confirmed."""

from collections.abc import Iterator

import pandas as pd

from shoal.flags import FISHERY, Flag
from shoal.wording import listed, number

# A median yield is far beyond the record if it is this many times the highest yearly catch.
FAR = 2.0
_BASIS = "rests on the priors and the growth curve rather than on data"
_STRATEGIES = {
    "no_fishing": "background catch alone",
    "status_quo": "today's fishing",
    "best_catch": "the effort for the most expected catch",
    "best_profit": "the effort for the most expected profit",
    "safe_catch": "the effort for the most catch within the biomass limit",
    "safe_profit": "the effort for the most profit within the biomass limit",
    "constant_catch": "constant catch",
    "harvest_rule": "the harvest rule",
}


def unseen_catch_flags(
    catch: pd.DataFrame, reference: pd.DataFrame, projections: pd.DataFrame
) -> list[Flag]:
    """Compare reference_points and projections with all the years of the catch table."""
    msy = reference.query("policy == 'msy' and quantity == 'catch'").set_index("species")
    yearly = catch[catch["species"].isin(msy.index)].groupby(["species", "year"])["catch"].sum()
    record = yearly.groupby("species").max()
    record[FISHERY] = yearly.groupby("year").sum().max()
    projected = projections[projections["quantity"] == "catch"]
    peaks = projected.groupby(["species", "strategy"], sort=False)["estimate"].max()
    is_far = peaks.to_numpy() > FAR * record[peaks.index.get_level_values("species")].to_numpy()
    return [*_msy_flags(msy["estimate"], record), *_projection_flags(peaks[is_far], record)]


def _msy_flags(msy: pd.Series, record: pd.Series) -> Iterator[Flag]:
    for species in msy.index[msy > FAR * record[msy.index]]:
        message = (
            f"Its MSY ({number(msy[species])}) is far beyond its highest catch on record "
            f"({number(record[species])}), so it {_BASIS}."
        )
        yield Flag(species, "msy_beyond_record", message)


def _projection_flags(peaks: pd.Series, record: pd.Series) -> Iterator[Flag]:
    """`peaks` are the highest yearly medians that are too high, by species and strategy."""
    if peaks.empty:
        return
    species = list(peaks.index.unique("species"))
    strategies = [_STRATEGIES[name] for name in peaks.index.unique("strategy")]
    findings = []
    if FISHERY in species:
        species.remove(FISHERY)
        findings.append(
            f"the total reaches {number(peaks[FISHERY].max())} a year, against at most "
            f"{number(record[FISHERY])}"
        )
    if species:
        findings.append(f"that of {listed(species)} is over {FAR:g} times its own record")
    message = (
        f"Under {listed(strategies)}, projected catch goes far beyond any on record: "
        f"{', and '.join(findings)}. Such catch {_BASIS}, so do not plan on it. Raise catch in "
        "steps and refit."
    )
    yield Flag(FISHERY, "projection_beyond_record", message)
