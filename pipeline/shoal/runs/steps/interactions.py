"""The advice when species interact, if the settings ask for it."""

from shoal.flags import Flag
from shoal.runs.steps.handover import fits_of, flag_table, hand_on, taken
from shoal.runs.workspace import PlannedCase, Workspace


def interactions(workspace: Workspace, case: PlannedCase) -> None:
    """Hand on the interaction models' tables and flags, which are none if they are switched off."""
    if not case.has_interactions:
        header = ",".join(Flag._fields) + "\n"
        return hand_on(workspace, case, "interactions", ({}, []), {}, {"flags.csv": header})
    from shoal.interactions.advice import advise_interactions

    posed, settings = taken(workspace, case, "ingest").own, workspace.settings(case)
    advice = advise_interactions(posed.data, fits_of(workspace, posed.fits, posed.flags), settings)
    tables = advice.tables | {"flags": flag_table(advice.flags)}
    hand_on(workspace, case, "interactions", (advice.tables, advice.flags), tables)
