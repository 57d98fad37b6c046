"""What the Snakefile needs of Shoal: the plan, and the lock and status around a plain `snakemake`.

Reading the Snakefile writes nothing. The lock is taken, and the inputs are copied, in `onstart`.
"""

import atexit
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from shoal.errors import InputError, suggestion
from shoal.runs.former_rules import apply_former_names
from shoal.runs.headline import with_headline
from shoal.runs.lock import STATE, BusyError, locked
from shoal.runs.outcome import EXIT_STATUS, Outcome, explain
from shoal.runs.scenarios import Scenario
from shoal.runs.session import Session
from shoal.runs.stages import READS
from shoal.runs.status import Journal
from shoal.runs.workflow import Request, is_success, summarise
from shoal.runs.workspace import STAGES, WORKSPACE_VARIABLE, Plan, Workspace
from shoal.settings.documents import read_yaml
from shoal.settings.overrides import leaves

_PATH_KEYS = ("data", "out", "settings", "scenarios")


class PreparedRun:
    """A pass that `shoal run` has planned, or a cluster's job within any pass."""

    def __init__(self, workspace: Workspace) -> None:
        self.plan = workspace.plan
        self.root, self.has_scenarios = self.plan.root, self.plan.has_scenarios
        self.results_asked_for: list[str] = []

    def begin(self) -> None:
        """The process that planned the pass has seen to this."""

    def conclude(self, logs: list[str]) -> None:
        """The process that planned the pass sees to this."""


class DirectRun:
    """A plain `snakemake` command. `workflow` is Snakemake's object of that name."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._workflow, self._cleanup = workflow, ExitStack()
        self._folder = Path.cwd()
        atexit.register(self._cleanup.close)
        with _leaving_on_error():
            self._request = _request(workflow, config)
        self._out = self._request.base.out
        self.has_scenarios = self._request.scenarios_file is not None
        self.results_asked_for = [
            word for word in dict.fromkeys(sys.argv[1:]) if _is_result(Path(word), self._out)
        ]
        self.root = (self._out / STATE).as_posix()
        if set(self.root) & set("{}"):  # which Snakemake would take for a wildcard
            self._request = _request(workflow, config, self._folder)
            self._out, self.root = self._request.base.out, "."
            workflow.workdir(self._out / STATE)

    @cached_property
    def plan(self) -> Plan:
        """Made on first use, since Snakemake knows its options only after reading the rules."""
        asked = self._workflow.dag_settings
        forced = [*asked.forcerun, *((asked.targets or ["publish"]) if asked.forcetargets else ())]
        named = [*asked.targets, *asked.until]
        with _leaving_on_error():
            self._session = Session(
                self._out,
                self._request.scenarios(),
                self.root,
                forced=list(READS) if asked.forceall else [_stage_of(each) for each in forced],
                wants_stages=any(_stage_of(each) != "publish" for each in named),
                heeds_touch=True,
            )
            if self._workflow.touch:
                with locked(self._out):
                    self._session.touch()
            elif not self._session.has_work:
                self._rest()
        return self._session.plan

    def begin(self) -> None:
        """Take the lock, and copy the inputs."""
        if self._workflow.touch or not self._session.has_work:
            return
        jobs = self._workflow.dag.needrun_jobs()
        self._is_publishing = any(job.rule.name == "publish" for job in jobs)
        with _leaving_on_error():
            self._lock()
            self._session.begin(self._journal)
            if self._is_publishing:
                self._journal.begin()
        os.environ[WORKSPACE_VARIABLE] = str(self._session.workspace.folder)

    def conclude(self, logs: list[str]) -> None:
        """Record how the run ended, and leave with the status of `shoal run`."""
        if self._workflow.touch or not self._session.has_work:
            return
        for log in logs:
            self._journal.write(Path(log).read_text(errors="replace"))
        self._session.conclude(self._journal, self._is_publishing)
        shutil.rmtree(self._session.workspace.folder, ignore_errors=True)
        if self._is_publishing:
            return self._report()
        self._leave_if_any_failed()
        print(
            f"Nothing was published. The output is in {self._out / STATE / STAGES}.",
            file=sys.stderr,
        )

    def _lock(self) -> None:
        self._journal = Journal(self._out, is_quiet=False)
        self._cleanup.enter_context(locked(self._out))

    def _rest(self) -> None:
        """Snakemake calls no handler when it has no job."""
        if self._workflow.executor_plugin is None or self._workflow.dryrun:
            return self._leave_if_any_failed()
        self._lock()
        self._report()

    def _leave_if_any_failed(self) -> None:
        for outcome in self._session.outcomes.values():
            if outcome.run is None:
                _leave(outcome)

    def _report(self) -> None:
        outcomes = self._session.outcomes
        outcome = summarise(self._request, outcomes)
        if self._journal.is_news(outcome):
            self._journal.end(outcome, outcomes)
        if not is_success(outcome):
            _leave(outcome)
        print(with_headline(outcome, self._out), file=sys.stderr)
        for name in set(self.results_asked_for) & set(self._workflow.dag_settings.targets):
            if not (path := self._folder / name).exists():
                known = sorted(each.name for each in path.parent.glob("[!.]*"))
                remedy = suggestion(path.name, known) if known else ""
                _leave(Outcome("bad_input", f"{name}: this run has no such result. {remedy}"))


def run_for(workflow: Any, config: dict[str, Any]) -> PreparedRun | DirectRun:
    """The run that the Snakefile is being read for."""
    apply_former_names(workflow.resource_settings._parsed_overwrite_threads)
    apply_former_names(workflow.resource_settings._parsed_overwrite_resources)
    workspace = Workspace.current()
    return PreparedRun(workspace) if workspace else DirectRun(workflow, config)


def _request(workflow: Any, config: dict[str, Any], folder: Path = Path()) -> Request:
    """Paths come from `config`. Its other keys are Shoal's settings, read as `shoal run` would."""
    paths = {key: folder / str(config[key]) for key in _PATH_KEYS if key in config}
    file, trees = paths.get("settings"), list[dict[str, Any]]()
    for path in workflow.overwrite_configfiles:
        tree = read_yaml(Path(path)) or {}
        if file is None and not trees and not tree.keys() & set(_PATH_KEYS):
            file = Path(path)
        else:
            trees.append(tree)
    changes = tuple(
        leaf
        for tree in (*trees, workflow.config_settings.config)
        for key, value in tree.items()
        if key not in _PATH_KEYS and value is not None
        for leaf in leaves([key], value)
    )
    data, out = paths.get("data", folder / "data/raw"), paths.get("out", folder / "results")
    file = Scenario.given(data, out, file, None).config
    return Request(
        Scenario(data, out, file and folder / file, changes=changes), paths.get("scenarios")
    )


def _is_result(path: Path, out: Path) -> bool:
    path, out = Path(os.path.abspath(path)), Path(os.path.abspath(out))  # noqa: PTH100
    return out in path.parents and not path.is_relative_to(out / STATE)


def _stage_of(target: str) -> str:
    """The stage that a rule's name, or the path of its output, stands for."""
    parts = Path(target).parts
    if target in READS:
        return target
    return next((part for part in reversed(parts) if STATE in parts and part in READS), "publish")


@contextmanager
def _leaving_on_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _leave(Outcome("bad_input", str(error)))
    except BusyError as error:
        _leave(Outcome("failed", str(error)))
    except OSError as error:
        _leave(Outcome("failed", explain(error)))


def _leave(outcome: Outcome) -> NoReturn:
    """Snakemake would turn any exception, SystemExit too, into a traceback and status 1."""
    sys.stdout.flush()
    print(outcome.message, file=sys.stderr, flush=True)
    os._exit(EXIT_STATUS[outcome.result])
