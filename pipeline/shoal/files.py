"""Writing results so that users' names stay text, and no reader sees half a file."""

import hashlib
import os
import re
import shutil
import stat
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

MAX_SLUG_LENGTH = 60
# How a system or a file system refuses a link.
NO_LINKS = (OSError, NotImplementedError, AttributeError)
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def slugs(names: list[str]) -> dict[str, str]:
    """A safe, readable folder name for each name, distinct even where case is ignored."""
    plain = {name: _readable(name) for name in names}
    folded = [slug.casefold() for slug in plain.values()]
    return {
        name: slug
        if slug and folded.count(slug.casefold()) == 1
        else f"{slug or 'stock'}.{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, slug in plain.items()
    }


def _readable(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    slug = re.sub(r"[^A-Za-z0-9_-]+", "_", letters)[:MAX_SLUG_LENGTH].strip("_-")
    return f"{slug}_" if _RESERVED_ON_WINDOWS.fullmatch(slug.casefold()) else slug


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        _despite_read_only(lambda: draft.replace(path), path)
    finally:
        remove(draft)


def remove(path: Path) -> None:
    """Delete a file, link or folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        for each in list(path.iterdir()):
            remove(each)
        path.rmdir()
    else:
        _despite_read_only(lambda: path.unlink(missing_ok=True), path)


def _despite_read_only(act: Callable[[], object], path: Path) -> None:
    """Windows neither deletes nor replaces a read-only file."""
    try:
        act()
    except PermissionError:
        if not path.is_file() or path.stat().st_mode & stat.S_IWUSR:
            raise
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
        act()


def link_or_copy(source: Path, target: Path) -> None:
    """Put a file at a second path, with its time, and where hard links work, at no cost in room."""
    if target.exists() and target.samefile(source):
        return
    with replacing(target) as draft:
        with suppress(*NO_LINKS):
            os.link(source, draft)
        if not draft.exists():
            shutil.copy2(source, draft)


def as_text(cell: object) -> object:
    """A cell that no spreadsheet runs as a formula: such text gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def write_table(table: "pd.DataFrame", path: Path) -> None:
    """Write a table as UTF-8 CSV, without its index."""
    safe = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        safe[column] = table[column].map(as_text)
    with replacing(path) as draft:
        safe.to_csv(draft, index=False, lineterminator="\n")
