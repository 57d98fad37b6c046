"""The policies and tables that depend on the aversion to risk."""

from shoal.policy.advice import risk_advice
from shoal.runs.steps.handover import flag_table, hand_on, taken
from shoal.runs.workspace import PlannedCase, Workspace


def risk_aversion(workspace: Workspace, case: PlannedCase) -> None:
    """Hand on the whole advice. The tables that it leaves as they were are None in it."""
    advice = neutral = taken(workspace, case, "reference_points")
    if (fleet := taken(workspace, case, "aggregate_fleets")) is not None:
        data = taken(workspace, case, "ingest").own.data
        advice = risk_advice(data, fleet, workspace.settings(case), neutral)
    new = {
        name: table
        for name, table in advice.tables.items()
        if name == "reference_points" or table is not neutral.tables.get(name)
    }
    result = {name: new.get(name) for name in advice.tables}, advice.flags
    hand_on(workspace, case, "risk_aversion", result, new | {"flags": flag_table(advice.flags)})
