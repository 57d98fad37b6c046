"""Working groups' assessments, refitted from their own settings, as one Markdown table.

python benchmarks/assessments.py REAL_DATA [STOCK ...]
"""

import json
import sys
import time
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import stock_jobs
from shoal.stocks.result import StockFit

CASES = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"))
QUANTITIES = {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy", "msy": "MSY"}


def refitted(case: dict[str, Any], real_data: Path, min_ess: int = 4000) -> tuple[StockFit, int]:
    """The fit, and how many index values the data hold."""
    tree = {"stocks": {"default": case["stock"]}, "mcmc": {"min_ess": min_ess}}
    settings = Settings.model_validate(tree | {"diagnostics": {"enabled": False}})
    data = read_data(real_data / case["data"], settings)
    (job,) = stock_jobs(data, settings, ("mcmc",))[0].values()
    return fit_stock(job), int(data.index_observations["value"].count())


def published(case: dict[str, Any], real_data: Path) -> dict[str, float]:
    """The working group's own estimates, where any are known."""
    places = dict(case.get("published", {}))
    if not places:
        return {}
    tree = json.loads((real_data / places.pop("file")).read_text(encoding="utf-8"))
    return {name: reduce(getitem, keys, tree) for name, keys in places.items()}


def row(name: str, real_data: Path) -> list[str]:
    start = time.process_time()
    fit, offered = refitted(CASES[name], real_data)
    theirs = published(CASES[name], real_data)
    ours = fit.parameters.set_index("quantity")["estimate"]
    cells = []
    for quantity in QUANTITIES:
        style = ",.0f" if quantity == "msy" else ".2f"
        cell = format(ours[quantity], style)
        if quantity in theirs:
            cell += f" ({theirs[quantity]:{style}}, {ours[quantity] / theirs[quantity] - 1:+.0%})"
        cells.append(cell)
    used = sum(len(index.years) for index in fit.series.indices)
    converged = "no" if any(flag.flag == "not_converged" for flag in fit.flags) else "yes"
    seconds = f"{time.process_time() - start:.1f}"
    return [name, str(fit.job.stock.model), *cells, f"{used} of {offered}", converged, seconds]


def main(real_data: Path, names: list[str]) -> None:
    header = ["stock", "model", *QUANTITIES.values(), "index values", "converged", "CPU s"]
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for name in names or CASES:
        print(f"| {' | '.join(row(name, real_data))} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
