"""Joining the rows of several policies, with the Monte Carlo error of choosing each."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from shoal.policy.policies import Policy


def rows_by_policy(
    policies: dict[str, Policy], rows_of: Callable[[str, Policy], pd.DataFrame]
) -> pd.DataFrame:
    """An effort chosen on the draws passes its own error on to all that follows from it."""
    frames = []
    for name, policy in policies.items():
        rows = rows_of(name, policy)
        if policy.perturbed is not None:
            shift = rows_of(name, policy.perturbed)["estimate"] - rows["estimate"]
            rows["mc_error"] = np.hypot(rows["mc_error"], shift.fillna(0.0))
        frames.append(rows)
    return pd.concat(frames, ignore_index=True)
