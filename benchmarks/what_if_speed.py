"""What ten what-ifs add to a whole run of the simulated example, in CPU seconds.

Four of them change efforts or catchabilities, and so need the biomass limits worked out anew.
"""

import tempfile
from pathlib import Path

import pandas as pd
import yaml

from timed_run import timed_run

EXAMPLE = Path(__file__).parents[1] / "data" / "raw"


def what_ifs():
    fleet, species = (
        pd.read_csv(EXAMPLE / "catch.csv")[name].iloc[0] for name in ("fleet", "species")
    )
    changes = [
        {"price": 0.7},
        {"price": 1.3},
        {"price": {species: 0.5}},
        {"cost": 1.3},
        {"cost": 0.8},
        {"cost": 1.2, "price": 0.9},
        {"effort": {fleet: 0.5}},
        {"effort": {fleet: 1.5}},
        {"catchability": 1.1},
        {"catchability": {species: 0.5}},
    ]
    return {f"what if {number}": change for number, change in enumerate(changes, 1)}


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plain = timed_run(EXAMPLE, folder / "plain", 1)
        (folder / "config.yaml").write_text(yaml.safe_dump({"what_if": what_ifs()}))
        more = timed_run(EXAMPLE, folder / "more", 1)
        tried = pd.read_csv(folder / "more" / "what_if.csv")["what_if"].nunique()
    print(f"no what-ifs {plain}\n{tried} what-ifs {more}")
    print(f"They add {more.cpu_seconds / plain.cpu_seconds - 1:.0%}.")


if __name__ == "__main__":
    main()
