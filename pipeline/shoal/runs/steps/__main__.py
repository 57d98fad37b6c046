"""Runs one step, importing no more than it needs."""

import importlib
import os
import resource
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress

from shoal.runs.history.provenance import PACKAGE
from shoal.runs.outcome import explain
from shoal.runs.startup import lasting_imports, numba_has_a_cache
from shoal.runs.workspace import CACHE, LOGS

MODULES = {"fit": "fit_mcmc", "advise": "reference_points"}


def main(
    step: str, *arguments: str, importing: Callable[[], AbstractContextManager[None]] = nullcontext
) -> None:
    """Call the function that has the step's name. A failure leaves its reason for the run."""
    reason = LOGS / ("-".join([step, *arguments[:1]]) + ".error")
    reason.unlink(missing_ok=True)
    try:
        with importing():
            module = importlib.import_module(f"shoal.runs.steps.{MODULES.get(step, step)}")
        getattr(module, step)(*arguments)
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
    if not numba_has_a_cache(PACKAGE):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(CACHE.resolve().with_name("numba")))
    if sys.argv[1] == "fit":
        sys.modules["matplotlib"] = None  # type: ignore[assignment]  # lmfit does without it
    main(*sys.argv[1:], importing=lasting_imports)
