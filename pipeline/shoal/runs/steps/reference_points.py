"""Reference points, projections, next year's advice and what-ifs, all neutral to risk."""

from shoal.policy.advice import no_advice, reference_point_advice
from shoal.runs.steps.handover import fits_of, flag_table, hand_on, taken
from shoal.runs.workspace import PlannedCase, Workspace
from shoal.validation import validate_advice_settings


def reference_points(workspace: Workspace, case: PlannedCase) -> None:
    """Hand on all of the advice that does not depend on the aversion to risk."""
    posed, settings = taken(workspace, case, "ingest").own, workspace.settings(case)
    validate_advice_settings(posed.data, settings)
    advice = no_advice()
    if (fleet := taken(workspace, case, "aggregate_fleets")) is not None:
        fits = fits_of(workspace, posed.fits, posed.flags)
        advice = reference_point_advice(posed.data, fits, fleet, settings)
    tables = advice.tables | {"flags": flag_table(advice.flags)}
    hand_on(workspace, case, "reference_points", advice, tables)
