"""Working out advice from cached fits."""

import traceback

import pandas as pd

from shoal.errors import InputError
from shoal.runs.changes.reference_points import points_of
from shoal.runs.steps.handover import AdviceTask, Tables, load, save
from shoal.runs.workspace import Plan, cached, job_file
from shoal.stocks.store import load_fit


def advise(key: str) -> None:
    """Put the advice with this key in the cache, or else the reason why there is none.

    The report decides what a failure costs, since a step of the bridge can be done without.
    """
    try:
        advice = _work_out(key)
    except InputError as error:
        advice = Tables(problems=error.problems)
    except (OSError, MemoryError, ImportError):  # another try may succeed
        raise
    except Exception:
        advice = Tables(fault=traceback.format_exc())
    save(advice, cached(key))


def _work_out(key: str) -> Tables:
    task: AdviceTask = load(job_file(key))
    fits = {species: load_fit(cached(fit)) for species, fit in Plan.read().fits[key].items()}
    if key.startswith("interactions"):
        from shoal.interactions.advice import advise_interactions

        advice = advise_interactions(task.data, fits, task.settings)
        return Tables(advice.tables, advice.flags)
    from shoal.policy.advice import advise

    advice = advise(task.data, fits, task.settings)
    parameters = pd.concat([fit.parameters for fit in fits.values()])
    points = points_of(advice.tables["reference_points"], parameters)
    return Tables(advice.tables, advice.flags, points)
