"""One `shoal fit` of many stocks on two cores: time, memory, and the share that converged.

python benchmarks/many_stocks.py FOLDER [further options of shoal fit]
"""

import subprocess
import sys
import tempfile
import time

import pandas as pd
import psutil


def main():
    with tempfile.TemporaryDirectory() as out:
        command = [
            sys.executable,
            "-m",
            "shoal",
            "fit",
            *sys.argv[1:],
            "--out",
            out,
            "--cores",
            "2",
        ]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=".", stdout=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, memory(process))
            time.sleep(0.2)
        seconds = time.perf_counter() - start
        assert process.returncode == 0
        checks, flags = (pd.read_csv(f"{out}/{name}.csv") for name in ("diagnostics", "flags"))
    converged = checks.query("check == 'convergence'")["verdict"] == "pass"
    print(f"{converged.sum()} of {len(converged)} stocks converged")
    print(
        f"{seconds:.0f} s ({seconds / 180:.2f} of 3 minutes), {peak / 1e9:.2f} GB in all processes"
    )
    print(pd.crosstab(checks["check"], checks["verdict"]))
    print(flags.groupby("flag")["species"].nunique().to_string())


def memory(process):
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


if __name__ == "__main__":
    main()
