"""Deciding what each file or sheet holds, and reading it with the reader for that."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from shoal.errors import InputError, nearest
from shoal.ingest.files import (
    UNREADABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Naming,
    input_files,
    is_about_the_data,
    naming,
)
from shoal.ingest.findings import Findings
from shoal.ingest.reading.columns import kinds_shown
from shoal.ingest.reading.header import MOST_TITLE_ROWS, header_position
from shoal.ingest.reading.layout import find_layout
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.tables import read_tables
from shoal.ingest.reading.text import PREVIEW_BYTES, decode, read_bytes, split
from shoal.ingest.reading.workbook import Workbook
from shoal.ingest.schema import SERIES, TABLES
from shoal.ingest.table import Source, Table
from shoal.ingest.tools.aspic import is_aspic, read_aspic
from shoal.ingest.tools.bemtool import is_bemtool, read_bemtool
from shoal.ingest.tools.cmsy import is_cmsy_id, read_cmsy_id
from shoal.ingest.tools.spict import read_spict, spict_header
from shoal.settings import Settings
from shoal.settings.inputs import InputSettings, matches


@dataclass(frozen=True)
class _Candidate:
    """A file or sheet, the table that its name or the settings give, and how to get its content.

    `load(is_preview)` gives a sheet, or the text of an ASPIC file.
    """

    source: Source
    kind: str | None
    load: Callable[[bool], Sheet | str]


def read_sources(path: Path, settings: Settings, findings: Findings) -> list[Table]:
    """The tables of every file and sheet, each as its own source gives it."""
    candidates = list[_Candidate]()
    files = input_files(path, settings)
    for file in files:
        with findings.collecting():
            candidates += _candidates(file, files, settings.input, findings)
    supplied = {candidate.kind for candidate in candidates if candidate.kind}
    tables = list[Table]()
    for candidate in candidates:
        # Beside a catch table, a file of another name is not taken for data by its columns alone.
        if candidate.kind == "ignore" or not (
            candidate.kind or "catch" not in supplied or _is_from_a_tool(candidate, findings)
        ):
            continue
        with findings.collecting():
            tables += _read(candidate, supplied, len(candidates) == 1, findings)
    if path.is_dir():
        names = [name for candidate in candidates for name in candidate.source.aliases]
        names += [name for file in files for name in (file.name, file.stem)]
        for key in ("files", "prefer"):
            for pattern in (p for p in getattr(settings.input, key) if not matches(p, *names)):
                findings.flag("unused_setting", f"input.{key}: no file or sheet is '{pattern}'.")
    return tables


def _candidates(
    file: Path, files: list[Path], options: InputSettings, findings: Findings
) -> Iterator[_Candidate]:
    named, aliases = naming(file.stem), (file.name, file.stem)
    source = Source(file.name, aliases, options.for_file(*aliases), named.rest)
    kind, suffix = source.options.table or named.kind, file.suffix.casefold()
    if kind == "ignore":
        return
    if suffix in UNREADABLE_SUFFIXES:
        message = f"{file.name}: Shoal cannot read {suffix} files. Save it as .xlsx or CSV."
        is_saved_again = any(other.stem == file.stem for other in files if other != file)
        if len(files) == 1 or (kind and not is_saved_again):
            raise InputError(message)
        findings.flag("unread_file", message)
    elif suffix in WORKBOOK_SUFFIXES:
        yield from _sheets(file, named, options, findings)
    else:
        yield _Candidate(source, kind, partial(_load_text, file, source))


def _load_text(file: Path, source: Source, is_preview: bool) -> Sheet | str:
    text = decode(read_bytes(file, PREVIEW_BYTES if is_preview else None), source)
    if is_aspic(text):
        return text
    return split(text[: text.rfind("\n") + 1] if is_preview else text, source)


def _sheets(
    file: Path, outer: Naming, options: InputSettings, findings: Findings
) -> Iterator[_Candidate]:
    book = Workbook(file.name, read_bytes(file))
    for title, is_hidden in book.is_hidden.items():
        name, inner = f"{file.name}, sheet {title}", naming(title)
        aliases = (file.name, file.stem, title, name)
        is_only = len(book.is_hidden) == 1
        subject = outer.rest if is_only and outer.kind else inner.rest or outer.rest
        source = Source(name, aliases, options.for_file(*aliases), subject)
        start = book.sheet(title, source, MOST_TITLE_ROWS)
        if not source.options.table and (is_about_the_data(title) or not len(start.cells)):
            continue
        if is_hidden and not source.options.table:
            findings.flag("unread_file", f"{name} is hidden, and was not read.")
            continue
        is_inherited = is_only or (outer.kind in SERIES and header_position(start) is not None)
        kind = source.options.table or inner.kind or (outer.kind if is_inherited else None)
        yield _Candidate(source, kind, partial(_load_sheet, book, title, start))


def _load_sheet(book: Workbook, title: str, start: Sheet, is_preview: bool) -> Sheet:
    sheet = start if is_preview else book.sheet(title, start.source)
    if not len(sheet.cells):
        raise InputError(f"{start.source.name}: empty. Fill or remove it.")
    return sheet


def _is_from_a_tool(candidate: _Candidate, findings: Findings) -> bool:
    """Whether a file of unknown name is another tool's. Flags others that look like data."""
    source = candidate.source
    kinds = [nearest(source.subject, TABLES, 0.75)]
    try:
        content = candidate.load(True)
        if isinstance(content, str) or is_bemtool(content) or is_cmsy_id(content):
            return True
        if spict_header(content) is not None:
            return True
        if header_position(content) is not None:
            kinds += kinds_shown(find_layout(content, Findings()))
    except InputError:
        kinds.append("TABLE")
    if kind := next(filter(None, kinds), None):
        _flag_unread(source, kind, findings)
    return False


def _flag_unread(source: Source, kind: str, findings: Findings) -> None:
    message = (
        f"{source.name} was not read. If it holds data, put its table's name in its own, "
        f"or set {source.setting('table', kind)}."
    )
    findings.flag("unread_file", message)


def _read(
    candidate: _Candidate, supplied: Collection[str], is_alone: bool, findings: Findings
) -> list[Table]:
    source, sheet = candidate.source, candidate.load(False)
    if isinstance(sheet, str):
        return read_aspic(sheet, source, findings)
    if is_bemtool(sheet):
        return read_bemtool(sheet, findings)
    if (top := spict_header(sheet)) is not None:
        return read_spict(find_layout(sheet, findings, top), findings)
    if is_cmsy_id(sheet):
        return read_cmsy_id(find_layout(sheet, findings), findings)
    if candidate.kind or is_alone or header_position(sheet) is not None:
        layout = find_layout(sheet, findings)
        shown = [k for k in kinds_shown(layout) if is_alone or k != "assessment"]
        if kind := candidate.kind or next(iter(shown), None):
            return read_tables(layout, kind, supplied, findings)
    if is_alone:
        raise InputError(
            f"{source.name}: neither its name nor its header says which table it is. Put one of "
            f"{', '.join(TABLES)} in its name, or set {source.setting('table', 'catch')}."
        )
    _flag_unread(source, "TABLE", findings)
    return []
