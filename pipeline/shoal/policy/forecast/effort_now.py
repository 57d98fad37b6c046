"""The effort that goes on until the advice year, and from which the transition starts."""

import numpy as np

from shoal.fleets.effective import EffectiveFleet
from shoal.ingest.data import FisheryData
from shoal.settings.policy import FleetSettings

# A last year's effort within this factor of the reference years' is taken for a passing swing.
SWING = 1.25


def effort_now(data: FisheryData, fleet: EffectiveFleet, settings: FleetSettings) -> float:
    """A multiple of today's effort: 1, or the last year's if that was markedly unlike it."""
    if closed_since(data, fleet) is not None:
        return 0.0
    if not fleet.fleets or settings.reference_years:
        return 1.0
    observed = fleet.observed
    last = observed.effort[: len(fleet.fleets), observed.years.index(fleet.reference_years[-1])]
    multiple = float(fleet.catch_shares @ last)
    is_latest = fleet.reference_years[-1] == fleet.stocks.last_year.max() - 1
    return multiple if is_latest and multiple > 0 and abs(np.log(multiple)) > np.log(SWING) else 1.0


def closed_since(data: FisheryData, fleet: EffectiveFleet) -> int | None:
    """The first of the last years in which the steered fleets caught nothing, if there are any."""
    catch, last = data.catch, int(fleet.stocks.last_year.max()) - 1
    is_ours = catch["fleet"].isin(fleet.fleets) & catch["species"].isin(fleet.stocks.species)
    # Unknown catch is no evidence of a closure.
    fished = catch.loc[is_ours & (catch["catch"] != 0) & (catch["year"] <= last), "year"]
    worked = data.effort[data.effort["fleet"].isin(fleet.fleets) & (data.effort["year"] == last)]
    if fished.empty or fished.max() == last or (worked["effort"] > 0).any():
        return None
    is_known_idle = not worked.empty or (is_ours & (catch["year"] == last)).any()
    return int(fished.max()) + 1 if is_known_idle else None
