"""Progress of the workflow, read from its files so that it works on a cluster too."""

import time
from collections.abc import Callable
from pathlib import Path

from shoal.runs.workspace import PLAN, Plan, cached

SECONDS_BETWEEN_LINES = 2.0


class Progress:
    """Says a line whenever the workflow has moved on."""

    def __init__(self, workspace: Path, say: Callable[[str], None]) -> None:
        self._workspace, self._say = workspace, say
        self._plan: Plan | None = None
        self._stage, self._line, self._said_at = "", "", 0.0

    def __call__(self) -> None:
        """Look at the workspace."""
        stage, detail = self._state()
        line = stage + detail
        is_due = time.monotonic() - self._said_at > SECONDS_BETWEEN_LINES
        if stage != self._stage or (line != self._line and is_due):
            self._stage, self._line, self._said_at = stage, line, time.monotonic()
            self._say(line)

    def _state(self) -> tuple[str, str]:
        if self._plan is None and (self._workspace / PLAN).exists():
            self._plan = Plan.read(self._workspace)
        if self._plan is None or not self._plan.cases:
            return "Reading the data", ""
        fits = [key for batch in self._plan.batches for key in batch]
        if (fitted := self._count(fits)) < len(fits):
            return "Fitting stocks", f": {fitted} of {len(fits)} done"
        if self._count(list(self._plan.fits)) < len(self._plan.fits):
            return "Working out the advice", ""
        return "Writing the report", ""

    def _count(self, keys: list[str]) -> int:
        return sum((self._workspace / cached(key)).exists() for key in keys)
