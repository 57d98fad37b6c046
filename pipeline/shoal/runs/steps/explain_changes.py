"""The reference points after each change on the way from the last accepted run to this one."""

import logging

import pandas as pd

from shoal.errors import InputError
from shoal.policy.advice import advise
from shoal.runs.changes.reference_points import KEYS, points_of
from shoal.runs.steps.handover import fits_of, hand_on, taken
from shoal.runs.steps.ingest import Stop, advice_key
from shoal.runs.workspace import PlannedCase, Workspace


def explain_changes(workspace: Workspace, case: PlannedCase) -> None:
    """Hand on each step's estimates by its key. The step that is the new run itself is left out."""
    found = taken(workspace, case, "ingest")
    own = advice_key(found.own.data, workspace.settings(case))
    stops = [stop for stop in found.stops if stop.key not in (None, own)]
    estimates = {stop.key: _estimates(workspace, stop) for stop in stops}
    rows = [
        (stop.cause, *point, value)
        for stop in stops
        if (after := estimates[stop.key]) is not None
        for point, value in after.items()
    ]
    table = pd.DataFrame(rows, columns=["after", *KEYS, "estimate"])
    hand_on(workspace, case, "explain_changes", estimates, {"steps": table})


def _estimates(workspace: Workspace, stop: Stop) -> pd.Series | None:
    """A run can do without a step of the bridge, so a failure here costs only that step."""
    assert stop.posed is not None
    fits = fits_of(workspace, stop.posed.fits, stop.posed.flags)
    try:
        advice = advise(stop.posed.data, fits, stop.settings)
    except InputError:
        return None
    except (OSError, MemoryError, ImportError):  # another try may succeed
        raise
    except Exception:
        logging.getLogger(__name__).exception("The step '%s' of the bridge failed.", stop.cause)
        return None
    return points_of(advice.tables | {"parameters": fits.parameters})["estimate"]
