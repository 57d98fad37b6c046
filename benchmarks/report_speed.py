"""Time and memory of the report, with its workbook and figure files, at 13 and 130 stocks.

The larger fishery is ten renamed copies of the smaller one's stocks, so only 13 are fitted.
Run as `python benchmarks/report_speed.py`.
"""

import resource
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

from shoal.assessment import assess
from shoal.report.page import write_report
from shoal.report.results import Results
from shoal.simulation import write_simulation

STOCKS, COPIES = 13, 10


def multiplied(results: Results) -> Results:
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


def measure(results: Results, folder: Path) -> float:
    """Print the cost of one report, and return its CPU seconds."""
    start = time.process_time()
    page = write_report(results, folder)
    seconds = time.process_time() - start
    print(
        f"{len(results.fits)} stocks: {seconds:.1f} CPU s, a page of "
        f"{page.stat().st_size / 1e6:.1f} MB, {len(list(folder.rglob('*.svg')))} figures, process "
        f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
    )
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_simulation(folder / "data", species=STOCKS)
        start = time.process_time()
        results = assess(folder / "data")
        assessing = time.process_time() - start
        small = measure(results, folder / "small")
        large = measure(multiplied(results), folder / "large")
    print(f"report over fits and advice, {STOCKS} stocks: {small / assessing:.3f}")
    print(f"time at {COPIES} times the stocks: {large / small:.1f} times")


if __name__ == "__main__":
    main()
