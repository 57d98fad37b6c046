"""Pooling the fleets into the effective fleet, on joint draws of the stocks."""

import pandas as pd

from shoal.fleets import aggregate
from shoal.policy.case import Case
from shoal.policy.tables.fleets import effective_fleet
from shoal.runs.steps.handover import fits_of, flag_table, hand_on, taken
from shoal.runs.workspace import PlannedCase, Workspace
from shoal.validation import validate_advice_settings


def aggregate_fleets(workspace: Workspace, case: PlannedCase) -> None:
    """Hand on the effective fleet, or None if no stock could be fitted."""
    posed, settings = taken(workspace, case, "ingest").own, workspace.settings(case)
    validate_advice_settings(posed.data, settings)
    fits, fleet = fits_of(workspace, posed.fits, posed.flags), None
    table = pd.DataFrame(columns=["fleet", "species", "quantity", "estimate"])
    if any(fit.posterior is not None for fit in fits.values()):
        fleet = aggregate.aggregate_fleets(posed.data, fits, settings)
        if fleet.fleets:
            table = effective_fleet(Case(fleet, settings.policy))
    tables = {"effective_fleet": table, "flags": flag_table(fleet.flags if fleet else ())}
    hand_on(workspace, case, "aggregate_fleets", fleet, tables)
