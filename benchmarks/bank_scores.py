"""Scores the default fits against data-rich assessments, by the bank's own score.py.

    python benchmarks/bank_scores.py BANK [--shipped] [--set stocks.default.model=basic]

The learned prior was fitted to this bank, so each stock gets one that has not seen its species.
With --shipped it gets the one that users get, whose scores here are a little too good.
"""

import argparse
import runpy
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import shoal
from learn_prior import held_out, windows
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import stock_jobs
from shoal.stocks.priors import fishing_pressure

SCORED = ["b_over_bmsy", "f_over_fmsy", "msy", "biomass"]


def fits(folder: Path, settings: shoal.Settings, regressions: dict) -> Iterator[shoal.StockFit]:
    jobs, _ = stock_jobs(shoal.read_data(folder, settings), settings, ("mcmc",))
    shipped = fishing_pressure.shipped_regression()
    for stock, job in jobs.items():
        own = regressions.get(stock, shipped)
        with patch.object(fishing_pressure, "shipped_regression", return_value=own):
            yield fit_stock(job)


def chances(fit: shoal.StockFit, truth: pd.Series) -> Iterator[tuple[str, float, bool]]:
    """Each event's stated chance, and whether the assessment says that it is so."""
    draws = fit.posterior.quantities(fit.series)
    yield "overfishing", np.mean(draws["f_over_fmsy"] > 1), truth["f_over_fmsy"] > 1
    if truth["b_over_bmsy"] > 0:
        yield "overfished", np.mean(draws["b_over_bmsy"] < 1), truth["b_over_bmsy"] < 1


def report(bank: Path, folder: Path, settings: shoal.Settings, regressions: dict) -> None:
    scorer = runpy.run_path(str(bank / "score.py"))
    truth, parameters, stated, converged = scorer["final_truth"](bank), [], [], []
    for fit in fits(folder, settings, regressions):
        parameters.append(fit.parameters)
        stated += chances(fit, truth.loc[fit.species]) if fit.posterior else ()
        converged.append(not {"not_converged", "fit_failed"} & {f.flag for f in fit.flags})
    scores = scorer["score"](truth, pd.concat(parameters))
    table = pd.DataFrame({name: scores[name] for name in SCORED}).T
    table.loc["mean"] = table.mean()
    print(f"\n{folder.name}: {sum(converged)} of {len(converged)} converged")
    print(table.round(3).to_string(), scores["kobe"], sep="\n")
    events = pd.DataFrame(stated, columns=["event", "stated", "came_true"])
    band = pd.cut(events["stated"], [0, 0.1, 0.3, 0.5, 0.7, 1], include_lowest=True)
    summary = events.groupby(["event", band]).agg(
        stocks=("stated", "size"), stated=("stated", "mean"), came_true=("came_true", "mean")
    )
    print(summary.round(2).to_string(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bank", type=Path)
    parser.add_argument("--shipped", action="store_true")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    settings = shoal.load_settings(None, ["diagnostics.enabled=false", *arguments.set])
    regressions = {} if arguments.shipped else held_out(windows(arguments.bank))
    for folder in (arguments.bank, arguments.bank / "short"):
        report(arguments.bank, folder, settings, regressions)


if __name__ == "__main__":
    main()
