"""Time of the two pages against an earlier release's one, and at ten times the stocks.

Each version assesses the simulated example and writes its pages, figures and workbook in a
process of its own, so imports count. The larger fishery is ten renamed copies of the stocks.
Run as `python benchmarks/report_speed.py RELEASE_CHECKOUT [--large]`.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pandas as pd

import shoal
from shoal.report import page

COPIES = 10
# The pages take as long whatever the number of draws.
QUICK = {"mcmc": {"min_ess": 200}, "policy": {"draws": 200}}
EXAMPLE = Path(__file__).parents[1] / "data" / "raw"


def multiplied(results: shoal.Results) -> shoal.Results:
    """The results with each stock's rows repeated under new names."""
    suffixes = [f" copy {number}" for number in range(COPIES)]

    def copies(table: pd.DataFrame) -> pd.DataFrame:
        if "species" not in table:
            return table
        stocks = table[table["species"] != ""]
        renamed = (stocks.assign(species=stocks["species"] + suffix) for suffix in suffixes)
        return pd.concat([table[table["species"] == ""], *renamed], ignore_index=True)

    return replace(
        results,
        data=replace(results.data, catch=copies(results.data.catch)),
        fits={name + suffix: fit for name, fit in results.fits.items() for suffix in suffixes},
        tables={name: copies(table) for name, table in results.tables.items()},
    )


def cpu_seconds(results: shoal.Results) -> tuple[float, float]:
    """Of the pages with their figure files, and of the workbook beside them."""
    write_workbook, spent = page.write_workbook, []

    def timed(*arguments: Any) -> None:
        start = time.process_time()
        write_workbook(*arguments)
        spent.append(time.process_time() - start)

    with tempfile.TemporaryDirectory() as folder, patch.object(page, "write_workbook", timed):
        start = time.process_time()
        page.write_report(results, folder)
        return time.process_time() - start - spent[0], spent[0]


def assessed() -> shoal.Results:
    return shoal.assess(EXAMPLE, shoal.Settings.model_validate(QUICK))


def main(release: str, *options: str) -> None:
    if release == "--child":
        print(*cpu_seconds(assessed()))
        return
    environment = os.environ | {"PYTHONPATH": str(Path(release) / "pipeline")}
    child = subprocess.check_output([sys.executable, __file__, "--child"], env=environment)
    results = assessed()
    times = cpu_seconds(results)
    for name, old, new in zip(("pages", "workbook"), map(float, child.split()), times, strict=True):
        print(f"{name}: {new:.1f} CPU s against the release's {old:.1f}, {new / old:.1f} times")
    if "--large" in options:
        large, _ = cpu_seconds(multiplied(results))
        print(f"pages at {COPIES} times the stocks: {large / times[0]:.1f} times")


if __name__ == "__main__":
    main(*sys.argv[1:])
