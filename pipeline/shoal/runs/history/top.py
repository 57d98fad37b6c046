"""The latest accepted run, as a reader finds it at the top of a folder of results.

Pages, tables and figures are plain copies, each replaced by one rename, since Windows cannot open
links made in WSL. `latest` and `stocks` are links where links work, and folders elsewhere.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

from shoal.errors import InputError
from shoal.files import NO_LINKS, link_or_copy, remove, replacing
from shoal.runs.history.provenance import file_hash, files_in
from shoal.runs.history.stored_run import MANIFEST, STOCKS, StoredRun, flush

LATEST = "latest"
# A clash with one of these names is found before the first run, and one with any other after it.
_ALWAYS_WRITTEN = (LATEST, MANIFEST, STOCKS, "figures", "parameters.csv", "report.html")


class Top:
    """One look at the top of a folder, whose accepted `runs` are given oldest first."""

    def __init__(self, folder: Path, runs: list[StoredRun]) -> None:
        self._folder, self._runs = folder, runs
        self._hash = cache(file_hash)
        self._links: dict[str, bool | None] = {}

    def is_current(self) -> bool:
        """Whether it shows the latest run whole. Raises InputError if a file is in the way."""
        if not self._runs:
            self._check_unused()
            return True
        if all(self._has(path, each) for path, each in self._wanted.items()):
            return True
        self.check_room(self._runs[-1])
        return False

    def check_room(self, run: StoredRun) -> None:
        """Raise InputError if something of the user's lies where this run's results belong."""
        paths = _shown(run)
        for name in {path.partition("/")[0] for path in paths}:
            path = self._folder / name
            if _is_our_link(path) or not os.path.lexists(path):
                continue
            if path.is_symlink() or path.is_dir() != any(p.startswith(f"{name}/") for p in paths):
                raise _in_the_way(path)
            for each in paths:
                if each.partition("/")[0] == name and self._is_the_users(each):
                    raise _in_the_way(self._folder / each)

    def update(self) -> list[str]:
        """Show the latest run, which also completes an interrupted change.

        Returns the paths of the copies that were found damaged.
        """
        if not self._runs:
            self._check_unused()
            return []
        latest = self._runs[-1]
        self.check_room(latest)
        has_changed = not self._has(MANIFEST, self._wanted[MANIFEST])
        if self._link(LATEST, latest.folder.relative_to(self._folder)):
            self._link(STOCKS, Path(LATEST, STOCKS))
        self._remove_links()
        self._links.clear()
        if has_changed:
            self._remove_former_results()
        return [path for path, recorded in self._wanted.items() if self._restore(path, recorded)]

    @cached_property
    def _wanted(self) -> dict[str, str]:
        return _shown(self._runs[-1])

    @cached_property
    def _ever_shown(self) -> set[tuple[str, str]]:
        found = set()
        # The manifest at the top vouches for the copies of a run that has been moved away.
        shown = [StoredRun(self._folder)] if self._has_been_used() else []
        for run in (*self._runs, *shown):
            with suppress(InputError, LookupError):  # a lost manifest must not stop new runs
                found |= set(_shown(run).items())
        return found

    def _has_been_used(self) -> bool:
        return os.path.lexists(self._folder / LATEST) and (self._folder / MANIFEST).is_file()

    def _check_unused(self) -> None:
        if self._has_been_used():
            return
        for path in (self._folder / name for name in _ALWAYS_WRITTEN):
            if os.path.lexists(path) and not _is_our_link(path):
                raise _in_the_way(path)

    def _has(self, path: str, recorded: str) -> bool:
        name = path.partition("/")[0]
        if name not in self._links:
            self._links[name] = self._is_right_link(name)
        if self._links[name] is not None:
            return bool(self._links[name])
        file = self._folder / path
        return file.is_file() and self._hash(file) == recorded

    def _is_right_link(self, name: str) -> bool | None:
        """None if it is no link at all."""
        if not (self._folder / name).is_symlink():
            return None
        original = _original(self._runs[-1], name)
        return name in (LATEST, STOCKS) and original == _resolved(self._folder, name)

    def _was_shown(self, path: str) -> bool:
        found = self._hash(self._folder / path)
        is_latest = bool(self._runs) and self._wanted.get(path) == found
        return is_latest or (path, found) in self._ever_shown

    def _is_the_users(self, path: str) -> bool:
        file = self._folder / path
        if not file.is_file():
            return file.exists()
        originals = (_original(run, path) for run in self._runs[-2:])
        return not self._was_shown(path) and not any(_adds_nothing(file, o) for o in originals)

    def _link(self, name: str, target: Path) -> bool:
        path, draft = self._folder / name, self._folder / ".link.part"
        if path.is_symlink() and path.readlink() == target:
            return True
        if os.name == "nt":  # which cannot replace a link to a folder in one step
            return False
        is_folder = path.is_dir() and not path.is_symlink()
        if is_folder and not all(map(self._was_shown, self._paths_in(name))):
            return False
        try:
            remove(draft)
            draft.symlink_to(target)
        except NO_LINKS:
            return False
        if is_folder:
            remove(path)
        draft.replace(path)
        flush(self._folder)
        return True

    def _paths_in(self, name: str) -> Iterator[str]:
        return (each.relative_to(self._folder).as_posix() for each in files_in(self._folder / name))

    def _remove_links(self) -> None:
        """Those that lead elsewhere than they should, and format 1's to pages and tables."""
        for path in filter(_is_our_link, list(self._folder.iterdir())):
            is_replaced_later = path.name in self._wanted
            if not is_replaced_later and not self._is_right_link(path.name):
                path.unlink()

    def _remove_former_results(self) -> None:
        for path in {path for path, _ in self._ever_shown} - set(self._wanted):
            file = self._folder / path
            is_linked = (self._folder / path.partition("/")[0]).is_symlink()
            if not is_linked and file.is_file() and self._was_shown(path):
                remove(file)
                with suppress(OSError):  # it stops at the first folder that holds anything
                    os.removedirs(file.parent)

    def _restore(self, path: str, recorded: str) -> bool:
        """Put one file in place, and say whether it replaces a damaged one."""
        file, original = self._folder / path, _original(self._runs[-1], path)
        if self._has(path, recorded) or not original.is_file() or file_hash(original) != recorded:
            return False
        was_damaged = file.is_file() and not self._was_shown(path)
        if path.partition("/")[0] in (LATEST, STOCKS):
            link_or_copy(original, file)
        else:
            with replacing(file) as draft:
                shutil.copy2(original, draft)
        return was_damaged


def _shown(run: StoredRun) -> dict[str, str]:
    """The hash of each file, by its path from the top. The manifest is last, to mark the end."""
    hashes = run.hashes() | {MANIFEST: file_hash(run.folder / MANIFEST)}
    names = run.results()
    results = {path: each for path, each in hashes.items() if path.partition("/")[0] in names}
    return {f"{LATEST}/{path}": each for path, each in hashes.items()} | results


def _original(run: StoredRun, path: str) -> Path:
    return run.folder if path == LATEST else run.folder / path.removeprefix(f"{LATEST}/")


def _resolved(folder: Path, name: str) -> Path:
    """Where a link at the top leads, by way of `latest`."""
    target = (folder / name).readlink()
    if target.parts[0] == LATEST and (folder / LATEST).is_symlink():
        return _resolved(folder, LATEST).joinpath(*target.parts[1:])
    return folder / target


def _is_our_link(path: Path) -> bool:
    if not path.is_symlink():
        return False
    if path.name == LATEST:
        return path.readlink().parent == Path("history")
    return path.readlink() == Path(LATEST, path.name)


def _adds_nothing(copy: Path, original: Path) -> bool:
    """Whether a copy is only cut short or partly zeroed, so that nothing in it is an edit."""
    if not original.is_file():
        return False
    found, whole = copy.read_bytes(), original.read_bytes()
    return len(found) <= len(whole) and all(a in (b, 0) for a, b in zip(found, whole, strict=False))


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path}: not written by 'shoal run', which needs that name and overwrites nothing of "
        "yours, such as a result that you edited. Move it elsewhere, or give another --out."
    )
