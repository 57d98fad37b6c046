"""Runs one step, importing no more than it needs."""

import importlib
import os
import resource
import sys
from contextlib import suppress

from shoal.runs.outcome import explain
from shoal.runs.workspace import CACHE, LOGS


def main(step: str, *arguments: str) -> None:
    """Call the function that has its module's name. A failure leaves its reason for the session."""
    reason = LOGS / ("-".join([step, *arguments[:1]]) + ".error")
    reason.unlink(missing_ok=True)
    try:
        getattr(importlib.import_module(f"shoal.runs.steps.{step}"), step)(*arguments)
    except Exception as error:
        with suppress(OSError):
            reason.write_text(f"The step '{step}' failed. {explain(error)}")
        raise
    reason.with_suffix(".usage").write_text(f"Step {reason.stem} took {_usage()}")


def _usage() -> str:
    """What an operator needs to size a cluster's jobs."""
    own, workers = (
        resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    seconds = sum(each.ru_utime + each.ru_stime for each in (own, workers))
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    megabytes = max(own.ru_maxrss, workers.ru_maxrss) * bytes_per_unit / 1e6
    return f"{seconds:.1f} CPU s, and {megabytes:.0f} MB in its largest process"


if __name__ == "__main__":
    # Threads would compete with the other jobs, and could change the last digits of a sum.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # matplotlib would make a folder in the home, which a cluster's nodes may not be able to write.
    os.environ.setdefault("MPLCONFIGDIR", str(CACHE.resolve().with_name("matplotlib")))
    main(*sys.argv[1:])
