"""What is read of each scenario's latest accepted run."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.policy.verdict.verdict import Verdict, read_verdicts
from shoal.runs.changes.reference_points import read_points
from shoal.runs.history.stored_run import StoredRun
from shoal.runs.scenarios import Scenario

VERDICT_TABLES = ("verdict", "verdict_doubts", "verdict_variants")
_TEXT_COLUMNS = (
    *("species", "message", "label", "text", "remedy"),
    *("action", "finding", "sensitivity", "meanwhile", "data_needed"),
)


@dataclass(frozen=True)
class Entry:
    """A scenario with its latest accepted run."""

    scenario: Scenario
    run: StoredRun

    @property
    def name(self) -> str:
        """The scenario's name."""
        return self.scenario.name

    @property
    def report(self) -> str:
        """The address of the run's report, from the comparison's folder."""
        return f"{self.scenario.out.name}/history/{self.run.name}/report.html"

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """The run's manifest."""
        return self.run.manifest()

    @cached_property
    def points(self) -> pd.DataFrame:
        """The reference points and each stock's status."""
        return read_points(self.run)

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        """By species, with the fishery's under "". An older run has none."""
        return read_verdicts(self.tables(*VERDICT_TABLES))

    @cached_property
    def flags(self) -> set[str]:
        """The kinds of flag that the run raised."""
        return set(self.tables("flags")["flags"]["flag"])

    @cached_property
    def _bands(self) -> dict[Any, Floats]:
        return dict(zip(self.points.index, self.points.to_numpy()[:, :3], strict=True))

    def band(self, policy: str, species: str, quantity: str) -> Floats:
        """Estimate, lower and upper, which are NaN if the run lacks the point."""
        return self._bands.get((policy, species, quantity), np.full(3, np.nan))

    def tables(self, *names: str) -> dict[str, pd.DataFrame]:
        """Those of the named tables that the run has."""
        names = tuple(name for name in names if f"{name}.csv" in self.manifest["files"])
        return {name: read_result(self.intact(f"{name}.csv")) for name in names}

    def intact(self, path: str) -> Path:
        """A file of the run. Raises InputError if it was changed since."""
        if not self.run.has_intact(path, self.manifest["files"][path]):
            raise InputError(
                f"{self.run.folder / path}: changed after the run. Restore it from a backup, or "
                f"make it anew with 'shoal history rerun {self.run.number} --into DIR'."
            )
        return self.run.folder / path


def read_result(path: Path) -> pd.DataFrame:
    """A table as it was before it was written. A species may be called NA or 101."""
    as_text: Any = dict.fromkeys(_TEXT_COLUMNS, str)
    table = pd.read_csv(path, dtype=as_text, keep_default_na=False, na_values=[""])
    texts = [column for column in _TEXT_COLUMNS if column in table]
    return table.assign(**{name: table[name].fillna("").str.removeprefix("'") for name in texts})
