"""Time and peak memory of `shoal run` on a real fishery, with default settings.

    python benchmarks/main_job.py [DATA] [--cores 2] [--repeats 3]

DATA defaults to tyrrhenian-gsa10 in the folder that SHOAL_REAL_DATA names. The aim is under a
minute and under 1 GB, once numba's code is compiled.
"""

import argparse
import os
import tempfile
from pathlib import Path

from timed_run import steps_of_last_run, timed_run

CHECKOUT = Path(__file__).resolve().parent.parent
REAL_DATA = Path(os.environ.get("SHOAL_REAL_DATA", CHECKOUT.parent / "shared" / "data"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", type=Path, default=REAL_DATA / "tyrrhenian-gsa10")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    data = options.data.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        print(f"first, may compile {timed_run(data, Path(scratch, 'first'), options.cores)}")
        outs = [Path(scratch, str(number)) for number in range(options.repeats)]
        costs = sorted(timed_run(data, out, options.cores) for out in outs)
        median, peak = costs[len(costs) // 2], max(cost.megabytes for cost in costs)
        print(f"median of {len(costs):<8} {median}")
        print(steps_of_last_run(outs[-1]))
    print(f"time: {median.seconds / 60:.2f} of a minute; memory: {peak / 1000:.2f} of 1 GB")


if __name__ == "__main__":
    main()
