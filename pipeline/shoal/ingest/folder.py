"""Reading a folder's tables together, and checking their names against each other."""

from collections.abc import Iterator
from pathlib import Path

from shoal.errors import InputError, nearest
from shoal.flags import FISHERY, Flag
from shoal.ingest.files import find_tables, lookalikes
from shoal.ingest.table import Table, read_table

MOST_NAMES = {"species": 2000, "fleet": 500}


def read_tables(folder: Path) -> tuple[dict[str, Table], list[Flag]]:
    """Every table of a folder, by kind. One InputError lists the problems of all the files."""
    paths = find_tables(folder)
    tables, problems = {}, list[str]()
    for kind, path in paths.items():
        try:
            tables[kind] = read_table(path, kind)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    _check_limits(tables)
    flags = [flag for table in tables.values() for flag in table.flags]
    flags += [
        Flag(FISHERY, "unread_file", f"{name} was not read. Put {kind} data in {kind}.csv.")
        for name, kind in lookalikes(folder, paths).items()
    ]
    return tables, flags + list(_unknown_names(tables))


def _check_limits(tables: dict[str, Table]) -> None:
    for table in tables.values():
        for column, most in MOST_NAMES.items():
            if column in table.rows and (count := table.rows[column].nunique()) > most:
                raise InputError(
                    f"{table.path}, column {column}: {count} names, and the limit is {most}. "
                    "Group them, or split the data into several fisheries."
                )


def _unknown_names(tables: dict[str, Table]) -> Iterator[Flag]:
    """Flag names that have no catch, and refuse those that look like a misspelling."""
    for column in ("species", "fleet"):
        holders = [tables[k] for k in ("catch", "effort", "index", "price", "cost") if k in tables]
        holders = [table for table in holders if column in table.rows]
        for table in holders[1:]:
            source = holders[0]
            known, here = set(source.rows[column]), table.rows[column].drop_duplicates()
            for line, name in here[~here.isin(known)].items():
                if match := nearest(name, sorted(known - set(here)), 0.85):
                    raise InputError(
                        f"{table.path}, row {line}, column {column}: '{name}' is not in "
                        f"{source.path.name}, which has '{match}'. Spell it the same in both "
                        "files, or remove these rows."
                    )
                message = (
                    f"{table.path.name}: the {column} '{name}' is not in {source.path.name}, "
                    "so its rows are not used."
                )
                yield Flag(FISHERY, "unknown_name", message)
