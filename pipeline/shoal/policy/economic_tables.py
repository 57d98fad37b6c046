"""The tables of a fishery with effort data that need no projection and no aversion to risk."""

import pandas as pd

from shoal.flags import Flag
from shoal.policy.case import Case
from shoal.policy.policies import Policy
from shoal.policy.tables.accounts import accounts_by_year, break_even_table
from shoal.policy.tables.band_sources import band_sources
from shoal.policy.tables.curves import decision_table, effort_curves
from shoal.policy.tables.fleets import effective_fleet, fleet_results
from shoal.policy.tables.incentives import incentives
from shoal.policy.tables.information import information_value
from shoal.policy.tables.other_species import other_share, other_species
from shoal.settings import Settings


def economic_tables(
    case: Case, policies: dict[str, Policy], settings: Settings
) -> tuple[dict[str, pd.DataFrame], list[Flag]]:
    """Those that the data allow, by name, and the flags on them."""
    tables = {
        "effective_fleet": effective_fleet(case),
        "accounts": accounts_by_year(case.fleet, settings.seed),
        "effort_curves": effort_curves(case, policies),
        "decision_table": decision_table(case),
        "fleet_results": fleet_results(policies),
        "information_value": information_value(case, policies),
    }
    flags = []
    if case.has_costs:
        tables |= {
            "incentives": incentives(case),
            "break_even": break_even_table(case),
            "band_sources": band_sources(case),
        }
        if other_share(case) > 0:
            tables["other_species"], summary = other_species(case, policies)
            flags.append(summary)
    return tables, flags
