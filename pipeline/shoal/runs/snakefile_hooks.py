"""The lock, staging and publishing around a plain `snakemake` command."""

import atexit
import os
import sys
import tempfile
from contextlib import ExitStack, chdir
from pathlib import Path
from typing import Any, NoReturn

from shoal.errors import InputError, suggestion
from shoal.runs.lock import BusyError, locked
from shoal.runs.outcome import EXIT_STATUS, Outcome
from shoal.runs.scenarios import Scenario
from shoal.runs.session import Session
from shoal.runs.status import Journal
from shoal.runs.workflow import Request, is_success, summarise
from shoal.runs.workspace import WORKSPACE_VARIABLE

_PATH_KEYS = ("data", "out", "settings", "scenarios")


class DirectRun:
    """Takes `--config data=DIR out=DIR settings=FILE scenarios=FILE`, as `shoal run` would."""

    def __init__(self, config: dict[str, Any]) -> None:
        self._folder = Path.cwd()
        cleanup = ExitStack()
        atexit.register(cleanup.close)
        try:
            self._request = _request(config)
            out = self._request.base.out
            cleanup.enter_context(locked(out))
            self._journal = Journal(out, is_quiet=True)
            self._session = Session(out, self._request.scenarios())
        except InputError as error:
            _leave(Outcome("bad_input", str(error)))
        except BusyError as error:
            _leave(Outcome("failed", str(error)))
        if self._session.has_work:
            self.workspace = str(self._session.workspace)
        else:
            self.workspace = cleanup.enter_context(tempfile.TemporaryDirectory())
            self._report()
        os.environ[WORKSPACE_VARIABLE] = self.workspace

    def begin(self) -> None:
        """Record that the workflow is at work."""
        if self._session.has_work:
            with chdir(self._folder):
                self._journal.begin()

    def conclude(self, logs: list[str]) -> None:
        """Publish what the workflow staged, and leave with the status of `shoal run`."""
        text = "".join(Path(log).read_text(errors="replace") for log in logs)
        with chdir(self._folder):
            self._journal.write(text)
            self._session.conclude()
            self._report()

    def _report(self) -> None:
        outcomes = self._session.outcomes
        outcome = summarise(self._request, outcomes)
        if outcome.result != "unchanged":
            self._journal.end(outcome, outcomes)
        if not is_success(outcome):
            _leave(outcome)
        print(outcome.message, file=sys.stderr)


def _request(config: dict[str, Any]) -> Request:
    for key in config.keys() - set(_PATH_KEYS):
        raise InputError(
            f"--config {key}: unknown key. {suggestion(key, _PATH_KEYS)} Shoal's own settings "
            "go in config.yaml, or in the file that '--config settings=FILE' names."
        )
    paths = {key: Path(str(value)) for key, value in config.items()}
    data, out = paths.get("data", Path("data/raw")), paths.get("out", Path("results"))
    base = Scenario.given(data, out, paths.get("settings"), None)
    return Request(base, paths.get("scenarios"))


def _leave(outcome: Outcome) -> NoReturn:
    """Snakemake would turn any exception, SystemExit too, into a traceback and status 1."""
    sys.stdout.flush()
    print(outcome.message, file=sys.stderr, flush=True)
    os._exit(EXIT_STATUS[outcome.result])
