"""The log and status.json of a run, and the user's own command at its end."""

import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from shoal.errors import InputError
from shoal.runs.history.folder import History
from shoal.runs.history.provenance import FORMAT_VERSION, now
from shoal.runs.history.stored_run import write_json
from shoal.runs.lock import STATE
from shoal.runs.outcome import EXIT_STATUS, Outcome

STATUS = "status.json"
HOOK_SECONDS = 600


class Journal:
    """Records one run. On a full disk it records what it can, and never stops the run."""

    def __init__(self, out: Path, is_quiet: bool) -> None:
        self.out, self.is_quiet, self.started = out, is_quiet, now()
        self._damaged_status: bytes | None = None
        self.last = self._last_status()
        self.has_begun = False

    @cached_property
    def log(self) -> Path:
        """The path of this run's log."""
        name = self.started.replace(":", "")
        return self.out / "logs" / f"{name}-{os.getpid()}.log"

    def say(self, line: str) -> None:
        """Report progress."""
        self.write(line)
        if not self.is_quiet:
            with suppress(OSError):
                print(line, file=sys.stderr, flush=True)

    def write(self, text: str) -> None:
        """Add to the log."""
        with suppress(OSError):
            self.log.parent.mkdir(exist_ok=True)
            with self.log.open("a", encoding="utf-8", errors="replace") as file:
                file.write(f"{now()} {text}\n")

    def begin(self) -> None:
        """Record that the run is at work."""
        if not self.has_begun:
            self.has_begun = True
            self._write_status({})

    def is_news(self, outcome: Outcome) -> bool:
        """Whether status.json would be wrong if it were left as it is."""
        return self.has_begun or outcome.result != "unchanged" or self.last.get("exit_status") != 0

    def end(self, outcome: Outcome, scenarios: dict[str, Outcome]) -> None:
        """Record how the run ended."""
        self.write(outcome.message)
        ending = {"finished": now(), "exit_status": EXIT_STATUS[outcome.result]}
        named = {name: each._asdict() for name, each in scenarios.items() if name}
        self._write_status(outcome._asdict() | ending | {"scenarios": named})

    def call(self, command: str, outcome: Outcome) -> str | None:
        """Run the user's shell command, and return what went wrong with it, if anything."""
        facts = {
            "SHOAL_RESULT": outcome.result,
            "SHOAL_MESSAGE": outcome.message[:10_000].replace("\0", ""),
            "SHOAL_RUN": outcome.run or "",
            "SHOAL_OUT": str(self.out.absolute()),
            "SHOAL_LOG": str(self.log.absolute()),
        }
        try:
            ended = subprocess.run(
                command,
                shell=True,
                env=os.environ | facts,
                stdin=subprocess.DEVNULL,
                timeout=HOOK_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return f"The command '{command}' was stopped after {HOOK_SECONDS} s."
        if ended.returncode:
            return f"The command '{command}' ended with status {ended.returncode}."
        return None

    def _write_status(self, fields: dict[str, Any]) -> None:
        if self._damaged_status is not None:
            self.say(f"{STATUS} was damaged, and is written anew")
            self.write(f"It held: {self._damaged_status!r}")
            self._damaged_status = None
        latest = History(self.out).latest()
        status = {
            "format_version": FORMAT_VERSION,
            "result": "running",
            "exit_status": None,
            "message": "",
            "run": None,
            "latest": latest.name if latest else None,
            "started": self.started,
            "finished": None,
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "log": self.log.relative_to(self.out).as_posix(),
            "scenarios": {},
        }
        with suppress(OSError):
            write_json(status | fields, self.out / STATUS)

    def _last_status(self) -> dict[str, Any]:
        path = self.out / STATUS
        if not path.is_file():
            return {}
        try:
            status = json.loads(content := path.read_bytes())
        except ValueError:
            if not content or (self.out / STATE).is_dir() or History(self.out).runs():
                self._damaged_status = content
                return {}
        else:
            if isinstance(status, dict) and {"format_version", "result", "latest"} <= set(status):
                return status
        raise InputError(
            f"{path}: not written by 'shoal run', which needs that name and overwrites nothing of "
            "yours. Move it elsewhere, or give another --out."
        )


def name_latest(out: Path, name: str) -> None:
    """Keep status.json naming the run at the top, when that changes between runs."""
    with suppress(OSError, ValueError, TypeError):
        status = json.loads((out / STATUS).read_bytes())
        if "latest" in status:
            write_json(status | {"latest": name}, out / STATUS)
