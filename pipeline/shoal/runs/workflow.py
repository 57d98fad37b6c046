"""A whole run: the lock, the workflow, and the record of how it ended."""

import shutil
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from shoal.errors import InputError
from shoal.runs.headline import with_headline
from shoal.runs.history.folder import run_around
from shoal.runs.lock import locked
from shoal.runs.outcome import EXIT_STATUS, Outcome, explain, overall
from shoal.runs.scenarios import Scenario, read_scenarios
from shoal.runs.session import Session
from shoal.runs.snakemake_process import Progress, run_snakemake, snakemake_options
from shoal.runs.status import Journal

MAX_PASSES = 3


@dataclass(frozen=True)
class Request:
    """What `shoal run` was asked for."""

    base: Scenario
    scenarios_file: Path | None = None
    cores: int | None = None
    profiles: Sequence[str] = ()
    is_scheduled: bool = False

    def __post_init__(self) -> None:
        if self.base.data.resolve() == self.base.out.resolve():
            raise InputError(f"{self.base.out}: this is the data folder. Give another --out.")
        if run := run_around(self.base.out):
            raise InputError(
                f"{self.base.out}: this lies in the kept run {run.name}, which must not change. "
                "Give another folder for the results."
            )

    def scenarios(self) -> list[Scenario]:
        """The scenarios of the file, or else the one fishery."""
        if self.scenarios_file is None:
            return [self.base]
        return read_scenarios(self.scenarios_file, self.base)


def run_workflow(request: Request, journal: Journal) -> Outcome:
    """Bring the results up to date. Whatever goes wrong, the last accepted ones stay whole.

    Raises BusyError if another run is at work in the folder.
    """
    outcomes: dict[str, Outcome] = {}
    with locked(request.base.out):
        try:
            _make_passes(request, journal, outcomes)
            outcome = summarise(request, outcomes)
        except InputError as error:
            outcome = Outcome("bad_input", str(error))
        except KeyboardInterrupt:
            outcome = Outcome("failed", "Interrupted. Run again to carry on.")
        except Exception as error:
            journal.write(traceback.format_exc())
            outcome = Outcome("failed", explain(error))
        if journal.is_news(outcome) or request.is_scheduled:
            journal.end(outcome, outcomes)
    return outcome


def summarise(request: Request, outcomes: dict[str, Outcome]) -> Outcome:
    """One outcome for the whole request. Several scenarios get their comparison page here."""
    if request.scenarios_file is None:
        return overall(outcomes)
    from shoal.runs.comparison.page import write_comparison

    scenarios = request.scenarios()
    told = {
        each.name: own._replace(message=with_headline(own, each.out).replace("\n", "\n  "))
        for each in scenarios
        if (own := outcomes.get(each.name))
    }
    outcome = overall(told)
    page, pool = write_comparison(scenarios, outcomes)
    if pool.problems and not pool.tables and is_success(outcome):
        outcome = outcome._replace(result="bad_input")
    return outcome._replace(
        message="\n".join([outcome.message, *pool.problems, f"Comparison: {page}"])
    )


def is_success(outcome: Outcome) -> bool:
    """Whether the results are up to date."""
    return EXIT_STATUS[outcome.result] == 0


def _make_passes(request: Request, journal: Journal, outcomes: dict[str, Outcome]) -> None:
    options = snakemake_options(request.base.out, request.cores, request.profiles)
    scenarios = request.scenarios()
    for number in range(MAX_PASSES):
        if number:
            journal.say("The data changed during the run. Starting again with the new files")
        session = Session(request.base.out, scenarios, "../..", is_local=not request.profiles)
        session.restore_copies(journal)
        if session.has_work:
            _make_pass(session, options, journal)
        outcomes.update(session.outcomes)
        if not (scenarios := session.unsettled):
            return


def _make_pass(session: Session, options: list[str], journal: Journal) -> None:
    journal.begin()
    folder = session.workspace.folder
    try:
        session.begin(journal)
        run_snakemake(folder, options, journal.log, Progress(session.workspace, journal.say))
        for log in sorted(folder.glob(".snakemake/slurm_logs/**/*.log")):
            journal.write(f"Output of Slurm job {log.stem}:\n{log.read_text(errors='replace')}")
        session.conclude(journal)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
