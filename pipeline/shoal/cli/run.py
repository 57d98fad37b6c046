"""`shoal run`: the whole pipeline."""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoal.cli.options import Config, Cores, Overrides
from shoal.errors import InputError
from shoal.runs.startup import lasting_imports

if TYPE_CHECKING:
    from shoal.runs.outcome import Outcome
    from shoal.runs.status import Journal
    from shoal.runs.workflow import Request

DEFAULT_DATA = Path("data/raw")
DEFAULT_OUT = Path("results")

Data = Annotated[Path, typer.Option("--data", metavar="DIR", help="Folder of input tables.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder of results.")]
Profiles = Annotated[
    list[str] | None,
    typer.Option(
        "--profile",
        metavar="P",
        help="'slurm', or a Snakemake profile of your own. Later ones override earlier ones.",
    ),
]
Scenarios = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Run every scenario in this file, and compare them."),
]
OnSuccess = Annotated[
    str | None,
    typer.Option(metavar="COMMAND", help="Shell command to call if the results are up to date."),
]
OnFailure = Annotated[
    str | None,
    typer.Option(metavar="COMMAND", help="Shell command to call if the run fails or is held back."),
]


def run(
    data: Data = DEFAULT_DATA,
    out: Out = DEFAULT_OUT,
    config: Config = None,
    overrides: Overrides = None,
    cores: Cores = None,
    profiles: Profiles = None,
    scenarios: Scenarios = None,
    scheduled: Annotated[
        bool,
        typer.Option("--scheduled", help="Print only failures, and log even an idle run."),
    ] = False,
    on_success: OnSuccess = None,
    on_failure: OnFailure = None,
) -> None:
    """Go from a folder of data to advice and a report, redoing only what has changed.

    Exit status: 0 done, 2 bad input or settings, 3 held back by an acceptance rule, 1 otherwise.
    """
    with lasting_imports():
        from shoal.runs.outcome import EXIT_STATUS
        from shoal.runs.scenarios import Scenario
        from shoal.runs.status import Journal
        from shoal.runs.workflow import Request, is_success

    base = Scenario.given(data, out, config, overrides)
    request = Request(base, scenarios, cores, profiles or (), scheduled)
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) != signal.SIG_IGN:  # as under nohup
            signal.signal(stop, signal.default_int_handler)
    journal = Journal(out, is_quiet=scheduled)
    outcome = _attempt(request, journal)
    _tell(outcome, request, journal)
    hook = on_success if is_success(outcome) else on_failure
    if hook and (problem := journal.call(hook, outcome)):
        journal.write(problem)
        print(problem, file=sys.stderr)
    raise typer.Exit(EXIT_STATUS[outcome.result])


def _attempt(request: "Request", journal: "Journal") -> "Outcome":
    from shoal.runs.history.snapshot import input_hashes
    from shoal.runs.lock import BusyError
    from shoal.runs.outcome import Outcome, explain
    from shoal.runs.workflow import run_workflow

    base = request.base
    try:
        if not (request.is_scheduled or request.scenarios_file or base.out.exists()):
            input_hashes(base.data, base.settings())  # a slip should leave no folder behind
        return run_workflow(request, journal)
    except InputError as error:
        return Outcome("bad_input", str(error))
    except BusyError as error:
        return Outcome("failed", str(error))
    except OSError as error:
        return Outcome("failed", explain(error))


def _tell(outcome: "Outcome", request: "Request", journal: "Journal") -> None:
    from shoal.runs.headline import with_headline
    from shoal.runs.history.folder import History
    from shoal.runs.workflow import is_success

    if is_success(outcome):
        if not request.is_scheduled:
            print(with_headline(outcome, request.base.out))
        return
    print(outcome.message, file=sys.stderr)
    if outcome.result == "failed" and journal.log.exists():
        print(f"The log is {journal.log}.", file=sys.stderr)
    if not request.scenarios_file and (latest := History(request.base.out).latest()):
        print(f"The results are still those of run {latest.name}.", file=sys.stderr)
