"""The example's time, idle rerun and folder of results, against those of an earlier release.

    python benchmarks/against_release.py RELEASE [--cores 2]

RELEASE is that release's checkout. The aims are at most three times its time, with at most 15% of
it spent on starting the further rules' processes, and no slower an idle rerun or larger a folder.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from shoal.simulation import write_simulation
from timed_run import cpu_of_children, steps_of_last_run, timed_run

CHECKOUT = Path(__file__).resolve().parent.parent
IDLE_RUNS = 7
# The release did the work of these within other rules' processes.
FURTHER_RULES = (
    "fit_least_squares",
    "aggregate_fleets",
    "risk_aversion",
    "interactions",
    "publish",
)


def megabytes(folder: Path) -> float:
    """Each file counts at each of its paths, as in a copy to a disk without hard links."""
    files = [Path(parent, name) for parent, _, names in os.walk(folder) for name in names]
    return sum(path.lstat().st_size for path in files) / 1e6


def seconds_to_start(rule: str) -> float:
    """CPU time of a process that imports a rule's step and does no more."""
    code = (
        "import sys, shoal.runs.steps.__main__ as job; sys.modules['matplotlib'] = None\n"
        f"with job.lasting_imports(): import shoal.runs.steps.{rule}"
    )
    before = cpu_of_children()
    subprocess.run([sys.executable, "-c", code], check=True)
    return cpu_of_children() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release", type=Path)
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    checkouts = {"release": options.release.resolve(), "now": CHECKOUT}
    full, idle, size = {}, {name: [] for name in checkouts}, {}
    with tempfile.TemporaryDirectory() as scratch:

        def run(name: str, data: Path, out: str):
            os.environ["PYTHONPATH"] = str(checkouts[name] / "pipeline")
            return timed_run(data, Path(scratch, out), options.cores)

        write_simulation(Path(scratch, "small"), 1, 15, 1)
        for name in checkouts:
            run(name, Path(scratch, "small"), f"{name}-compiled")
            full[name] = run(name, CHECKOUT / "data/raw", name)
            size[name] = megabytes(Path(scratch, name))
            print(f"{name:8}{full[name]} {size[name]:5.0f} MB of results")
            print(steps_of_last_run(Path(scratch, name)), flush=True)
        for name in [*checkouts] * IDLE_RUNS:
            idle[name].append(run(name, CHECKOUT / "data/raw", name).cpu_seconds)
    starts = sum(min(seconds_to_start(rule) for _ in range(2)) for rule in FURTHER_RULES)
    before, after = (statistics.median(idle[name]) for name in checkouts)
    print(f"CPU time: {full['now'].cpu_seconds / full['release'].cpu_seconds:.2f} of the release's")
    print(
        f"starting the further rules: {starts / full['release'].cpu_seconds:.2f} of the release's"
    )
    print(f"idle rerun: {after:.2f} CPU s, {after / before:.2f} of the release's")
    print(f"folder: {size['now'] / size['release']:.2f} of the release's")


if __name__ == "__main__":
    main()
