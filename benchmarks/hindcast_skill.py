"""The default diagnostics on many real stocks: hindcast MASE, verdicts, flags, time and size.

python benchmarks/hindcast_skill.py FOLDER [--every N] [--release CHECKOUT] [--save CSV]

With a checkout of the release, that fits the same stocks too, and the costs are given as ratios.
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import shoal
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import stock_jobs
from shoal.stocks.store import save_fit


def measured(folder, every):
    """One row for each stock, by whichever Shoal was imported."""
    jobs = list(stock_jobs(shoal.read_data(folder), shoal.Settings())[0].values())[::every]
    fit_stock(jobs[0])  # compiling is not timed
    return pd.DataFrame(map(row_of, jobs)).set_index("stock")


def row_of(job):
    start = time.process_time()
    fit = fit_stock(job)
    with tempfile.TemporaryDirectory() as out:
        save_fit(fit, Path(out))
        row = {"stock": fit.species, "seconds": time.process_time() - start}
        row["bytes"] = sum(path.stat().st_size for path in Path(out).iterdir())
    if "diagnostics" in fit.tables:
        checks = fit.tables["diagnostics"].set_index("check")
        row["mase"] = checks.loc["hindcast", "value"]
        row |= checks["verdict"].add_prefix("check ").to_dict()
    return row | {f"flag {flag.flag}": 1 for flag in fit.flags}


def in_release(checkout, folder, every):
    command = [sys.executable, __file__, folder, "--every", str(every), "--rows"]
    environment = os.environ | {"PYTHONPATH": str(Path(checkout, "pipeline"))}
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    return pd.read_csv(io.BytesIO(output), index_col="stock")


def report(name, rows):
    print(f"\n{name}: {len(rows)} stocks, median MASE {rows['mase'].median():.3f}")
    print(f"{rows['seconds'].mean():.2f} CPU s and {rows['bytes'].mean() / 1e6:.2f} MB a stock")
    print(rows.filter(like="check ").apply(pd.Series.value_counts).T.fillna(0).astype(int))
    print(rows.filter(like="flag ").count().sort_values(ascending=False).to_string())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--every", type=int, default=1, help="fit only every Nth stock")
    parser.add_argument("--release", help="a checkout of the release")
    parser.add_argument("--save", help="a file for each stock's figures")
    parser.add_argument("--rows", action="store_true", help="print only each stock's figures")
    options = parser.parse_args()
    rows = measured(options.folder, options.every)
    if options.save:
        rows.to_csv(options.save)
    if options.rows:
        rows.to_csv(sys.stdout)
        return
    report("Now", rows)
    if options.release:
        before = in_release(options.release, options.folder, options.every)
        report("The release", before)
        for cost in ("seconds", "bytes"):
            print(f"{cost}, now over the release: {rows[cost].sum() / before[cost].sum():.2f}")
        change = rows["mase"] - before["mase"]
        print(f"MASE, mean change by stock: {change.mean():+.3f} (SE {change.sem():.3f})")


if __name__ == "__main__":
    main()
