"""One line on the standard error stream that says how far a long piece of work has come."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

QUIET_SECONDS = 2.0
REFRESH_SECONDS = 0.5
WIDTH = 79


class _Line:
    def __init__(self, delay: float) -> None:
        self.task, self.is_shown = "", False
        self._start = time.monotonic()
        self._due = self._start + delay

    def show(self, detail: str, is_urgent: bool = False) -> None:
        if (now := time.monotonic()) >= self._due or (is_urgent and self.is_shown):
            text = f"[{now - self._start:.0f} s] {self.task}{detail}"
            print(f"\r{text:<{WIDTH}.{WIDTH}}", end="", file=sys.stderr, flush=True)
            self.is_shown, self._due = True, now + REFRESH_SECONDS


_line: ContextVar[_Line | None] = ContextVar("progress", default=None)


@contextmanager
def showing(is_wanted: bool | None) -> Iterator[None]:
    """Show what is reported within. None means in a terminal or a notebook, if it takes long."""
    is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    line = _Line(0.0 if is_wanted else QUIET_SECONDS)
    token = _line.set(line if is_wanted or (is_wanted is None and is_watched) else None)
    try:
        yield
    finally:
        _line.reset(token)
        if line.is_shown:
            print(file=sys.stderr)


def report_task(task: str) -> None:
    """Say what is being done now."""
    if line := _line.get():
        line.task = task
        line.show("", is_urgent=True)


def report_detail(detail: str) -> None:
    """Say how far the task has come."""
    if line := _line.get():
        line.show(f": {detail}")
