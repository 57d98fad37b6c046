"""Runs one step, importing no more than it needs."""

import importlib
import os
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress

from shoal.errors import InputError
from shoal.runs.history.provenance import PACKAGE
from shoal.runs.history.stored_run import write_json
from shoal.runs.outcome import EXIT_STATUS, Outcome, explain
from shoal.runs.stages import FITS
from shoal.runs.startup import lasting_imports, numba_has_a_cache
from shoal.runs.workspace import LONE, Workspace


def main(
    workspace: Workspace,
    step: str,
    *arguments: str,
    importing: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> None:
    """Call the function that has the step's name. A failure leaves its reason for the run."""
    if step in FITS:
        given: list[object] = [*map(int, arguments)]
        reason = workspace.folder / "outcome.json"
    else:
        given = [case := workspace.plan.cases[arguments[0] if arguments else LONE]]
        reason = workspace.outcome_file(case)
    try:
        with importing():
            module = importlib.import_module(f"shoal.runs.steps.{step}")
        getattr(module, step)(workspace, *given)
    except Exception as error:
        outcome = Outcome("failed", f"The step '{step}' failed. {explain(error)}")
        if isinstance(error, InputError):
            outcome = Outcome("bad_input", str(error))
        with suppress(OSError):
            write_json(outcome, reason)
        raise


def _usage() -> str:
    """What an operator needs to size a cluster's jobs."""
    try:
        import resource
    except ImportError:  # Windows
        return f"{time.process_time():.1f} CPU s in its main process"
    own, workers = (
        resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    seconds = sum(each.ru_utime + each.ru_stime for each in (own, workers))
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    megabytes = max(own.ru_maxrss, workers.ru_maxrss) * bytes_per_unit / 1e6
    return f"{seconds:.1f} CPU s, and {megabytes:.0f} MB in its largest process"


def _as_a_job(step: str, *arguments: str) -> None:
    workspace = Workspace.current()
    if workspace is None:
        sys.exit("Steps are started by the workflow. Use 'shoal run' or 'snakemake'.")
    # Threads would compete with the other jobs, and could change the last digits of a sum.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # matplotlib would make a folder in the home, which a cluster's nodes may not be able to write.
    os.environ.setdefault("MPLCONFIGDIR", str(workspace.state / "matplotlib"))
    if not numba_has_a_cache(PACKAGE):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(workspace.state / "numba"))
    if step != "report":
        sys.modules["matplotlib"] = None  # type: ignore[assignment]  # lmfit does without it
    try:
        main(workspace, step, *arguments, importing=lasting_imports)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(EXIT_STATUS["bad_input"])
    except KeyboardInterrupt:
        sys.exit(f"Step {step} was stopped.")
    print(f"Step {'-'.join([step, *arguments[:1]])} took {_usage()}")


if __name__ == "__main__":
    _as_a_job(*sys.argv[1:])
