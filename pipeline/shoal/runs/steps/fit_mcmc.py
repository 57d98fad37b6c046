"""Sampling the posterior of a batch of stocks, and checking each fit."""

import pandas as pd

from shoal.files import write_table
from shoal.runs.receipts import keeping, verified
from shoal.runs.steps.handover import unpickled
from shoal.runs.steps.workers import fill_cache
from shoal.runs.workspace import Workspace
from shoal.stocks.fit import mcmc_stage
from shoal.stocks.job import StockJob
from shoal.stocks.result import PARAMETER_COLUMNS
from shoal.stocks.store import load_fit, save_fit


def fit_mcmc(workspace: Workspace, batch: int, cores: int) -> None:
    """Put each stock's whole fit in the cache, and write the batch's estimates."""
    keys = fill_cache(workspace, "fit", _fit_one, batch, cores)
    rows = [
        row
        for key in keys
        for row in load_fit(workspace.cached("fit", key)).parameters.to_numpy().tolist()
    ]
    table = pd.DataFrame(rows, columns=PARAMETER_COLUMNS).query("method != 'lsq'")
    write_table(table, workspace.batch_table("fit_mcmc", batch))


def _fit_one(workspace: Workspace, key: str, job: str) -> None:
    first = unpickled(verified(workspace.cached("least-squares", key), key))
    fit = mcmc_stage(StockJob.from_json(job), first)
    with keeping(workspace.cached("fit", key), key, workspace.folder) as folder:
        save_fit(fit, folder)
