"""Finding the tables in a folder, without reading them."""

from pathlib import Path
from typing import TYPE_CHECKING

from shoal.errors import InputError, nearest
from shoal.ingest.schema import SCHEMAS

if TYPE_CHECKING:
    from shoal.settings import Settings

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xls", ".ods")


def input_files(folder: str | Path, settings: "Settings | None" = None) -> list[Path]:
    """Every file that `read_data` may read. A copy of just these gives the same data."""
    found = find_tables(Path(folder))
    unread = (Path(folder) / name for name in lookalikes(Path(folder), found))
    return sorted([*found.values(), *unread])


def find_tables(folder: Path) -> dict[str, Path]:
    """The file of each table present, by the table's name."""
    if not folder.is_dir():
        raise InputError(
            f"{folder}: no such folder. Give the folder that holds catch.csv, "
            "or start a project with 'shoal init DIR'."
        )
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        kind = path.stem.casefold()
        if kind in SCHEMAS and path.suffix.casefold() in TEXT_SUFFIXES:
            if kind in found:
                raise InputError(f"{found[kind]} and {path.name} are both {kind} tables. Keep one.")
            found[kind] = path
    if "catch" not in found:
        others = [name for name, kind in lookalikes(folder, found).items() if kind == "catch"]
        remedy = f"Save {others[0]} as catch.csv" if others else "Add catch.csv"
        raise InputError(f"{folder}: no catch table. {remedy}, with columns year, species, catch.")
    return found


def lookalikes(folder: Path, found: dict[str, Path]) -> dict[str, str]:
    """Names of unread files that look like tables, each with the table it resembles."""
    resembling = {}
    for path in sorted(folder.iterdir()):
        if path in found.values() or path.suffix.casefold() not in TABLE_SUFFIXES:
            continue
        stem = path.stem.casefold()
        if kind := next((k for k in SCHEMAS if k in stem), None) or nearest(stem, SCHEMAS, 0.65):
            resembling[path.name] = kind
    return resembling
