"""effort_curves and decision_table: the equilibrium against effort."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.policy.case import Case
from shoal.policy.policies import Policy
from shoal.policy.summary import BAND_COLUMNS, COLUMNS
from shoal.policy.tables.equilibrium import add_equilibrium

MOST_STEPS = 80
_SHOWN = ("mmsy", "mmey", "best_catch", "best_profit")


def effort_curves(case: Case, policies: dict[str, Policy]) -> pd.DataFrame:
    """Even steps from no fishing to beyond the optima."""
    optima = (float(np.median(policies[name].effort)) for name in _SHOWN if name in policies)
    return _against_effort(case, _even_steps(1.5 * max(optima) / case.fleet.effort), BAND_COLUMNS)


def decision_table(case: Case) -> pd.DataFrame:
    """The multiples of today's effort that the settings name."""
    table = _against_effort(case, sorted(set(case.settings.effort_multiples)), COLUMNS)
    return table.replace({"quantity": {"p_overharvested": "p_under_bmsy"}})


def _even_steps(reach: float) -> Floats:
    """Round multiples from 0 to at least `reach` and 2, with 1 among them."""
    top = max(reach, 2.0)
    sizes = np.outer(10.0 ** np.arange(-2, 12), [1, 2, 2.5, 5]).ravel()
    step = sizes[np.searchsorted(sizes, top / MOST_STEPS * (1 - 1e-9))]
    return np.union1d(np.round(step * np.arange(np.ceil(top / step - 1e-9) + 1), 6), [1.0])


def _against_effort(
    case: Case, multiples: Iterable[float], columns: tuple[str, ...]
) -> pd.DataFrame:
    table = case.table("effort_multiple", "effort", "species")
    for multiple in multiples:
        effort = multiple * case.fleet.effort
        add_equilibrium(table, case, effort, effort_multiple=multiple, effort=effort)
    rows = table.frame(columns)
    return rows[~rows["quantity"].isin(table.keys)].reset_index(drop=True)
