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

import pandas as pd

import shoal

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


def cpu_seconds(results: shoal.Results) -> float:
    """Of one `write_report`."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        shoal.write_report(results, folder)
        return time.process_time() - start


def assessed() -> shoal.Results:
    return shoal.assess(EXAMPLE, shoal.Settings.model_validate(QUICK))


def main(release: str, *options: str) -> None:
    if release == "--child":
        print(cpu_seconds(assessed()))
        return
    environment = os.environ | {"PYTHONPATH": str(Path(release) / "pipeline")}
    before = float(subprocess.check_output([sys.executable, __file__, "--child"], env=environment))
    results = assessed()
    now = cpu_seconds(results)
    print(f"the release: {before:.1f} CPU s; now: {now:.1f} CPU s, {now / before:.1f} times")
    if "--large" in options:
        print(f"at {COPIES} times the stocks: {cpu_seconds(multiplied(results)) / now:.1f} times")


if __name__ == "__main__":
    main(*sys.argv[1:])
