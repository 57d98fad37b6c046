"""What ten what-ifs add to a whole run of the simulated example, in CPU seconds.

Four of them change efforts or catchabilities, and so need the biomass limits worked out anew.
The second run keeps the fits, and the steps that it repeats are compared with the first run's.
"""

import json
import re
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


def seconds_of_steps(out):
    """The CPU time of each step of the last run, as its log gives it."""
    log = (out / json.loads((out / "status.json").read_text())["log"]).read_text()
    return {step: float(cpu) for step, cpu in re.findall(r"Step (\S+) took (\S+) CPU s", log)}


def main():
    with tempfile.TemporaryDirectory() as name:
        out = Path(name) / "results"
        timed_run(EXAMPLE, out, 1)
        plain = seconds_of_steps(out)
        (out.parent / "config.yaml").write_text(yaml.safe_dump({"what_if": what_ifs()}))
        timed_run(EXAMPLE, out, 1)
        added = sum(cpu - plain[step] for step, cpu in seconds_of_steps(out).items())
        tried = pd.read_csv(out / "what_if.csv")["what_if"].nunique()
    total = sum(plain.values())
    print(f"{tried} what-ifs add {added:.1f} CPU s to {total:.1f}, or {added / total:.0%}.")


if __name__ == "__main__":
    main()
