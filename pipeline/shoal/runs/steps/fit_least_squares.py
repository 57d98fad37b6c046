"""Fitting a batch of stocks by least squares."""

import pickle

import pandas as pd

from shoal.files import write_table
from shoal.runs.receipts import keeping
from shoal.runs.steps.handover import PICKLE, unpickled
from shoal.runs.steps.workers import fill_cache
from shoal.runs.workspace import Workspace
from shoal.stocks.fit import least_squares_stage
from shoal.stocks.job import StockJob
from shoal.stocks.result import PARAMETER_COLUMNS


def fit_least_squares(workspace: Workspace, batch: int, cores: int) -> None:
    """Put each stock's fit in the cache, and write the batch's estimates."""
    keys = fill_cache(workspace, "least-squares", _fit_one, batch, cores)
    rows = [
        row
        for key in keys
        for row in unpickled(workspace.cached("least-squares", key)).parameters.to_numpy().tolist()
    ]
    table = pd.DataFrame(rows, columns=PARAMETER_COLUMNS).drop(columns=["ess", "rhat"])
    write_table(table, workspace.batch_table("fit_least_squares", batch))


def _fit_one(workspace: Workspace, key: str, job: str) -> None:
    first = least_squares_stage(StockJob.from_json(job))
    with keeping(workspace.cached("least-squares", key), key, workspace.folder) as folder:
        (folder / PICKLE).write_bytes(pickle.dumps(first))
