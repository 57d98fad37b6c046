"""The cost of a run with nothing to do, of refitting one stock, and of ten times the stocks.

    python benchmarks/refits.py [--stocks 13] [--times 10] [--cores 2]

The fisheries are simulated, and the settings are the defaults.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

from shoal.simulation import write_simulation
from timed_run import steps_of_last_run, timed_run

YEARS = 40


def revise_one_index(data: Path) -> None:
    """Raise the first species' last survey value by a fifth."""
    index = pd.read_csv(data / "index.csv")
    own = index[index["species"] == index["species"].iloc[0]]
    index.loc[own["year"].idxmax(), "value"] *= 1.2
    index.to_csv(data / "index.csv", index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stocks", type=int, default=13)
    parser.add_argument("--times", type=int, default=10, help="size of the large fishery")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sizes = {"compile": 1, "small": options.stocks, "large": options.stocks * options.times}
        for name, species in sizes.items():
            write_simulation(Path(scratch, name), 1, YEARS, species)

        def run(label: str, name: str):
            out = Path(scratch, f"{name}-results")
            cost = timed_run(Path(scratch, name), out, options.cores)
            print(f"{label:22}{cost}\n{steps_of_last_run(out)}".rstrip(), flush=True)
            return cost

        run("1 stock, may compile", "compile")
        full = run(f"{sizes['small']} stocks", "small")
        idle = run("nothing to do", "small")
        revise_one_index(Path(scratch, "small"))
        refit = run("one stock refitted", "small")
        large = run(f"{sizes['large']} stocks", "large")
    print(f"nothing to do: {idle.seconds:.1f} s (aim: under 3)")
    print(
        f"refit over full run: {refit.seconds / full.seconds:.2f} (aim: under 0.33), "
        f"and {refit.cpu_seconds / full.cpu_seconds:.2f} in CPU time"
    )
    print(
        f"{options.times} times the stocks: {large.seconds / full.seconds:.1f} times the time "
        f"(aim: at most {options.times}), in {large.megabytes / 1000:.2f} GB (aim: under 2)"
    )


if __name__ == "__main__":
    main()
