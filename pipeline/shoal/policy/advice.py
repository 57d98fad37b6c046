"""From the stocks' fits to the tables of advice."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from shoal.flags import FISHERY, Flag
from shoal.fleets.aggregate import aggregate_fleets
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.paired import Fitted
from shoal.ingest.data import FisheryData
from shoal.policy.case import Case
from shoal.policy.caveats import policy_flags, unseen_catch_flags
from shoal.policy.economic_tables import economic_tables
from shoal.policy.policies import solve_policies
from shoal.policy.risk_stage import with_risk
from shoal.policy.table_builder import TableBuilder
from shoal.policy.tables.projections import projection_tables
from shoal.policy.tables.reference_points import KEYS, reference_points
from shoal.settings import Settings


@dataclass(frozen=True)
class Advice:
    """Long tables by name, and what a reader must know before trusting them."""

    tables: dict[str, pd.DataFrame]
    flags: list[Flag]


def advise(
    data: FisheryData, fits: Mapping[str, Fitted], settings: Settings | None = None
) -> Advice:
    """Solve every policy that the data allow on the fits' draws.

    `reference_points` is always among the tables, and flags say what was left out and why.
    """
    if all(fit.draws is None for fit in fits.values()):
        return no_advice()
    settings = settings or Settings()
    fleet = aggregate_fleets(data, fits, settings)
    return risk_advice(data, fleet, settings, reference_point_advice(data, fits, fleet, settings))


def no_advice() -> Advice:
    """What there is to say when no stock has draws."""
    flag = Flag(FISHERY, "no_advice", "There is no advice, because no stock could be fitted.")
    return Advice({"reference_points": TableBuilder(*KEYS).frame()}, [flag])


def reference_point_advice(
    data: FisheryData, fits: Mapping[str, Fitted], fleet: EffectiveFleet, settings: Settings
) -> Advice:
    """All of the advice that does not depend on the aversion to risk."""
    case = Case(fleet, settings.policy)
    policies = solve_policies(case) if fleet.fleets else {}
    tables, flags = {"reference_points": reference_points(case, policies)}, list(fleet.flags)
    if policies:
        flags += policy_flags(case, policies, tables["reference_points"])
        economics, economic_flags = economic_tables(case, policies, settings)
        tables, flags = tables | economics, flags + economic_flags
    tables |= projection_tables(case, policies, settings)
    flags += unseen_catch_flags(data.catch, tables["reference_points"], tables["projections"])
    return Advice(tables, flags)


def risk_advice(
    data: FisheryData, fleet: EffectiveFleet, settings: Settings, neutral: Advice
) -> Advice:
    """The whole advice: `neutral`, with what depends on the aversion to risk."""
    tables, flags = with_risk(Case(fleet, settings.policy), neutral.tables, settings)
    return Advice(tables, [*neutral.flags, *flags])
