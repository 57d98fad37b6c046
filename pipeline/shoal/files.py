"""Writing results so that users' names stay text, and no reader sees half a file."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

LONGEST_SLUG = 60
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
    slug = re.sub(r"[^A-Za-z0-9_-]+", "_", letters)[:LONGEST_SLUG].strip("_-")
    return f"{slug}_" if _RESERVED_ON_WINDOWS.fullmatch(slug.casefold()) else slug


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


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
