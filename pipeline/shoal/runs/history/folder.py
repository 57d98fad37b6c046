"""A folder of results, and the runs that it keeps. A run joins them by one rename."""

import re
from dataclasses import dataclass
from pathlib import Path

from shoal.errors import InputError
from shoal.files import link_or_copy, remove
from shoal.runs.history.provenance import files_in
from shoal.runs.history.stored_run import MANIFEST, StoredRun, flush, flush_all
from shoal.runs.history.top import LATEST, Top
from shoal.wording import listed

_RUN_NAME = re.compile(r"\d{4,}-\d{4}-\d\d-\d\d")
_READ_ONLY = 0o555


@dataclass(frozen=True)
class History:
    """The runs kept in a folder. Whoever changes it must hold the folder's lock."""

    folder: Path

    def accepted(self) -> list[StoredRun]:
        """The accepted runs, oldest first."""
        return _runs_in(self.folder / "history")

    def held(self) -> list[StoredRun]:
        """The runs that an acceptance rule held back, oldest first."""
        return _runs_in(self.folder / "held")

    def runs(self) -> list[StoredRun]:
        """All runs, oldest first."""
        return sorted([*self.accepted(), *self.held()], key=lambda run: run.number)

    def latest(self) -> StoredRun | None:
        """The last accepted run, if there is one."""
        return next(reversed(self.accepted()), None)

    def find(self, name: str) -> StoredRun:
        """The run with this name or number, or `latest`."""
        if name == LATEST and (latest := self.latest()):
            return latest
        for run in self.runs():
            if name == run.name or name.lstrip("0") == str(run.number):
                return run
        raise InputError(f"{self.folder}: no run '{name}'. 'shoal history' lists the runs.")

    def next_name(self, date: str) -> str:
        """The name of a run made on this date."""
        return f"{max((run.number for run in self.runs()), default=0) + 1:04d}-{date}"

    def keep(self, staged: StoredRun) -> StoredRun:
        """Take in a finished run: as the latest, or as held back if it has objections."""
        manifest = staged.manifest()
        if latest := self.latest():
            _share_equal_files(staged, latest)
        _seal(staged.folder)
        if manifest["objections"]:
            return _move(staged, self.folder / "held" / manifest["run"])
        return self._accept(staged)

    def accept_held(self, run: StoredRun) -> StoredRun:
        """Overrule the objections to a run that is newer than the latest."""
        latest = self.latest()
        if run not in self.held():
            raise InputError(f"Run {run.name} is not held back: it was accepted already.")
        if latest and latest.number > run.number:
            raise InputError(
                f"Run {run.name} is older than the latest, {latest.name}. To go back to it, put "
                f"the files of {run.inputs} and its settings in place, and run again."
            )
        if damaged := run.damaged():
            raise InputError(f"{run.folder}: {listed(damaged)} changed after the run. Run again.")
        return self._accept(run)

    def older_than_last(self, count: int) -> list[StoredRun]:
        """The runs, held ones too, that came before the last `count` accepted ones."""
        first_kept = min((run.number for run in self.accepted()[-count:]), default=0)
        return [run for run in self.runs() if run.number < first_kept]

    def top(self) -> Top:
        """The results that a reader finds at the top of the folder."""
        return Top(self.folder, self.accepted())

    def remove(self, run: StoredRun) -> None:
        """Delete a run, which is either whole or gone at any moment."""
        trash = self.folder / ".trash.part"
        remove(trash)
        remove(run.folder.rename(trash))

    def _accept(self, run: StoredRun) -> StoredRun:
        self.top().check_room(run)
        accepted = _move(run, self.folder / "history" / run.manifest()["run"])
        self.top().update()
        return accepted


def run_around(path: Path) -> StoredRun | None:
    """The kept run that a path leads to or into, if any."""
    path = path.resolve()
    for folder in (path, *path.parents):
        if _RUN_NAME.fullmatch(folder.name) and StoredRun(folder) in _runs_in(folder.parent):
            return StoredRun(folder)
    return None


def _runs_in(folder: Path) -> list[StoredRun]:
    runs = [StoredRun(path) for path in folder.glob("*") if _RUN_NAME.fullmatch(path.name)]
    runs = [run for run in runs if (run.folder / MANIFEST).exists() or run.inputs.exists()]
    return sorted(runs, key=lambda run: run.number)


def _share_equal_files(staged: StoredRun, previous: StoredRun) -> None:
    """Hard links keep a run that refits one stock from storing the other stocks' draws again."""
    earlier = previous.hashes()
    for path, recorded in staged.hashes().items():
        if earlier.get(path) == recorded and previous.has_intact(path, recorded):
            link_or_copy(previous.folder / path, staged.folder / path)


def _seal(folder: Path) -> None:
    """Make the files read-only, and be sure that they are on the disk before they are in use."""
    flush_all(folder)
    for path in files_in(folder):
        if path.stat().st_mode & 0o222:
            path.chmod(path.stat().st_mode & _READ_ONLY)


def _move(run: StoredRun, target: Path) -> StoredRun:
    target.parent.mkdir(parents=True, exist_ok=True)
    run.folder.rename(target)
    flush(target.parent)
    return StoredRun(target)
