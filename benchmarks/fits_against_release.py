"""CPU time of default fits with all diagnostics, beside that of an earlier version.

python benchmarks/fits_against_release.py EARLIER_CHECKOUT FOLDER [--every 1]

Each version runs in a process of its own, after one fit that loads or compiles its code.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path


def measure(folder, every):
    from shoal import Settings, read_data
    from shoal.stocks.fit import fit_stock
    from shoal.stocks.job import stock_jobs

    jobs = list(stock_jobs(read_data(folder), Settings())[0].values())[every // 2 :: every]
    fit_stock(jobs[0])
    start = time.process_time()
    checks = [fit_stock(job).tables["diagnostics"].groupby("check").first() for job in jobs]
    mase = [table["value"].get("hindcast") for table in checks]
    return {
        "stocks": len(jobs),
        "converged": sum(table["verdict"]["convergence"] == "pass" for table in checks),
        "median MASE": round(statistics.median(value for value in mase if value > 0), 2),
        "CPU s": round(time.process_time() - start, 1),
        "peak MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path)
    parser.add_argument("folder")
    parser.add_argument("--every", type=int, default=1, help="fit only every n-th stock")
    parser.add_argument("--worker", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.worker:
        print(json.dumps(measure(options.folder, options.every)))
        return
    seconds = []
    for name, checkout in (("earlier", options.earlier), ("this", Path(__file__).parents[1])):
        environment = os.environ | {"PYTHONPATH": str(checkout.resolve() / "pipeline")}
        command = [sys.executable, *sys.argv, "--worker"]
        found = json.loads(subprocess.check_output(command, env=environment))
        print(name, found, flush=True)
        seconds.append(found["CPU s"])
    print(f"This version takes {seconds[1] / seconds[0]:.2f} times as long")


if __name__ == "__main__":
    main()
