"""Time and memory to ingest a million simulated logbook rows, against an earlier release.

Run: python benchmarks/ingest_speed.py [CHECKOUT], where CHECKOUT holds that release. Exits with 1
if a form takes over 10 s or 1 GB, or over 1.2 times the release's time or memory.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS = 1_000_000
MAX_SECONDS, MAX_MEGABYTES, MAX_RATIO = 10, 1000, 1.2
REPEATS = 2
HERE = Path(__file__).resolve().parents[1]
FORMS = {
    "commas, ISO dates": {},
    "semicolons, decimal commas, day-first dates": {
        "sep": ";",
        "decimal": ",",
        "date_format": "%d/%m/%Y",
    },
}


def write(folder: Path, form: str) -> dict[str, float]:
    """Trips of four species each, over 25 years, with each trip's hours repeated in its rows."""
    import numpy as np
    import pandas as pd

    random, trips = np.random.default_rng(1), ROWS // 4
    vessel = random.integers(600, size=trips).repeat(4)
    days = np.sort(random.integers(9131, size=trips)).repeat(4)
    species = (random.integers(30, size=trips).repeat(4) + np.arange(ROWS) % 4) % 30
    rows = pd.DataFrame(
        {
            "date": np.datetime64("2000-01-01") + days,
            "trip": np.arange(trips).repeat(4),
            "vessel": np.char.add("V", vessel.astype(str)),
            "gear": np.char.add("gear ", (vessel % 8).astype(str)),
            "species": np.char.add("species ", species.astype(str)),
            "catch (kg)": random.lognormal(5, 1, ROWS).round(3),
            "effort (hours)": random.uniform(2, 40, trips).round(1).repeat(4),
        }
    )
    rows.to_csv(folder / "catch.csv", index=False, **FORMS[form])
    return {"catch": rows["catch (kg)"].sum(), "effort": rows["effort (hours)"].sum() / 4}


def read(folder: Path, form: str) -> dict[str, float]:
    """Measured in a process of its own, imports included."""
    from shoal.ingest.data import read_data

    data = read_data(folder)
    seconds = time.process_time()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    import pandas as pd

    start = time.process_time()
    pd.read_csv(folder / "catch.csv", **FORMS[form])
    return {
        "seconds": seconds,
        "megabytes": megabytes,
        "pandas": time.process_time() - start,
        "catch": data.catch["catch"].sum(),
        "effort": data.effort["effort"].sum(),
    }


def apart(step: str, folder: str, form: str, checkout: Path = HERE) -> dict[str, float]:
    environment = os.environ | {"PYTHONPATH": str(checkout / "pipeline")}
    command = [sys.executable, __file__, step, folder, form]
    return json.loads(subprocess.check_output(command, env=environment))


def main(release: Path | None) -> int:
    is_met, checkouts = True, [HERE, *([release] if release else [])]
    for form in FORMS:
        with tempfile.TemporaryDirectory() as folder:
            truth = apart("write", folder, form)
            runs = [[apart("read", folder, form, c) for c in checkouts] for _ in range(REPEATS)]
        found, *before = (
            min(own, key=lambda run: run["seconds"]) for own in zip(*runs, strict=True)
        )
        is_right = all(abs(found[name] / total - 1) < 1e-9 for name, total in truth.items())
        is_met &= is_right and found["seconds"] < MAX_SECONDS and found["megabytes"] < MAX_MEGABYTES
        print(
            f"{form}: {found['seconds']:.1f} CPU s ({found['seconds'] / found['pandas']:.0f} times "
            f"pandas.read_csv), {found['megabytes']:.0f} MB, "
            f"totals {'right' if is_right else 'WRONG'}"
        )
        for old in before:
            ratios = [found[measure] / old[measure] for measure in ("seconds", "megabytes")]
            is_met &= max(ratios) <= MAX_RATIO
            print(f"  {ratios[0]:.2f} times the release's time, {ratios[1]:.2f} times its memory")
    return 0 if is_met else 1


if __name__ == "__main__":
    if len(sys.argv) <= 2:
        sys.exit(main(Path(sys.argv[1]).resolve() if sys.argv[1:] else None))
    step = {"write": write, "read": read}[sys.argv[1]]
    print(json.dumps(step(Path(sys.argv[2]), sys.argv[3])))
