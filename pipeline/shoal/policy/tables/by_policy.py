"""Joining the rows of several policies, with the Monte Carlo error of choosing each."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from shoal.policy.policies import Policy
from shoal.policy.table_builder import COLUMNS


def rows_by_policy(
    policies: dict[str, Policy], rows_of: Callable[[str, Policy], pd.DataFrame]
) -> pd.DataFrame:
    """An effort chosen on the draws passes its own error on to all that follows from it."""
    frames = []
    for name, policy in policies.items():
        rows = rows_of(name, policy)
        if policy.perturbed is not None:
            keys = [column for column in rows if column not in COLUMNS]
            nearby = rows[keys].merge(rows_of(name, policy.perturbed), how="left", on=keys)
            shift = nearby["estimate"] - rows["estimate"]
            rows["mc_error"] = np.hypot(rows["mc_error"], shift.fillna(0.0))
        frames.append(rows)
    return pd.concat(frames, ignore_index=True)
