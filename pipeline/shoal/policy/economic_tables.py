"""The tables of a fishery with effort data that need no projection and no aversion to risk."""

import pandas as pd

from shoal.flags import Flag
from shoal.policy.case import Case
from shoal.policy.policies import Policy
from shoal.policy.tables.curves import decision_table, effort_curves
from shoal.policy.tables.fleets import effective_fleet, fleet_results
from shoal.policy.tables.incentives import incentives
from shoal.policy.tables.information import information_value
from shoal.settings import Settings


def economic_tables(
    case: Case, policies: dict[str, Policy], settings: Settings
) -> tuple[dict[str, pd.DataFrame], list[Flag]]:
    """Those that the data allow, by name, and the flags on them."""
    tables = {
        "effective_fleet": effective_fleet(case),
        "effort_curves": effort_curves(case, policies),
        "decision_table": decision_table(case),
        "fleet_results": fleet_results(policies),
        "information_value": information_value(case, policies),
    }
    if case.has_costs:
        tables["incentives"] = incentives(case)
    return tables, []
