"""effort_curves and decision_table: the equilibrium against effort."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.case import Case
from shoal.policy.policies import Policy
from shoal.policy.table_builder import BAND_COLUMNS, COLUMNS
from shoal.policy.tables.equilibrium import add_equilibrium

_NEAR_TODAY = np.arange(41) / 20
_MAX_STEPS = 30
_OPTIMA = ("mmsy", "mmey", "best_catch", "best_profit")
_STOPS = ("best_catch", "safe_catch", "best_profit", "safe_profit")


def effort_curves(case: Case, policies: dict[str, Policy]) -> pd.DataFrame:
    """From no fishing to beyond the optima, finely around today, and through the best efforts."""
    optima, stops = (
        [float(np.median(policies[n].effort)) / case.fleet.effort for n in names if n in policies]
        for names in (_OPTIMA, _STOPS)
    )
    steps = _round_steps(1.5 * max(optima))
    wanted = steps if steps[-1] < 1 else steps[steps > _NEAR_TODAY[-1]]
    return _against_effort(case, np.unique(np.r_[_NEAR_TODAY, wanted, stops]), BAND_COLUMNS)


def decision_table(case: Case) -> pd.DataFrame:
    """The multiples of today's effort that the settings name."""
    table = _against_effort(case, sorted(set(case.settings.effort_multiples)), COLUMNS)
    return table.replace({"quantity": {"p_overharvested": "p_under_bmsy"}})


def _round_steps(reach: float) -> Floats:
    """Even steps of a round size, from 0 to at least `reach`."""
    sizes = np.outer(10.0 ** np.arange(-3, 30), [1, 2, 2.5, 5]).ravel()
    step = sizes[np.searchsorted(sizes, reach / _MAX_STEPS)]
    return np.round(step * np.arange(np.ceil(reach / step) + 1), 6)


def _against_effort(
    case: Case, multiples: Iterable[float], columns: tuple[str, ...]
) -> pd.DataFrame:
    table = case.table("effort_multiple", "effort", "species")
    for multiple in multiples:
        effort = multiple * case.fleet.effort
        add_equilibrium(table, case, effort, effort_multiple=multiple, effort=effort)
    rows = table.frame(columns)
    return rows[~rows["quantity"].isin(table.keys)].reset_index(drop=True)
