"""All that depends on the aversion to risk: two policies, and the tables along its range."""

import pandas as pd

from shoal.flags import Flag
from shoal.policy.case import Case
from shoal.policy.caveats import extrapolation_flags
from shoal.policy.policies import risk_averse_policies
from shoal.policy.tables.fleets import fleet_results
from shoal.policy.tables.reference_points import policy_rows
from shoal.policy.tables.risk import risk_tables
from shoal.policy.tables.what_if import what_if_points
from shoal.settings import Settings


def with_risk(
    case: Case, tables: dict[str, pd.DataFrame], settings: Settings
) -> tuple[dict[str, pd.DataFrame], list[Flag]]:
    """The risk-neutral `tables` with the risk-averse rows and tables, and the flags on those."""
    if not case.has_costs:
        return tables, []
    policies = risk_averse_policies(case)
    rows = {
        "reference_points": policy_rows(case, policies),
        "fleet_results": fleet_results(policies),
    }
    if settings.what_if:
        rows["what_if"] = what_if_points(
            case, policies, settings, lambda other, _: risk_averse_policies(other), policy_rows
        )
    joined = {name: pd.concat([tables[name], new], ignore_index=True) for name, new in rows.items()}
    if case.risk is not None:
        joined |= risk_tables(case, case.risk)
    return tables | joined, list(extrapolation_flags(case, policies))
