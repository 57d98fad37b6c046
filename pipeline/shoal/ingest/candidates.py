"""The files, sheets, stacked tables and data frames that may each hold a table."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from shoal.errors import InputError, suggestion
from shoal.ingest.files import WORKBOOK_SUFFIXES, Naming, is_about_the_data, naming
from shoal.ingest.findings import Findings
from shoal.ingest.reading.blocks import Block
from shoal.ingest.reading.common_names import is_fleet_name, is_sector
from shoal.ingest.reading.frames import frame_sheet
from shoal.ingest.reading.header import header_position
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.text import PREVIEW_BYTES, decode, read_bytes, split
from shoal.ingest.reading.vocabulary import is_unit
from shoal.ingest.reading.workbook import SIGNATURES, Workbook
from shoal.ingest.schema import SERIES, TABLES
from shoal.ingest.table import Source
from shoal.ingest.tools.aspic import is_aspic
from shoal.settings.inputs import InputSettings

# Names that say more of a table than its kind.
_TABLE_OF = {
    "landings": "catch",
    "revenue": "price",
    "total_cost": "cost",
    "cost_per_effort": "cost",
}
_YEAR = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)")
_TITLE_FILLERS = re.compile(
    r"^\s*(table|tabla|tableau|tabelle)\s*[\w.]*\d\w*[.:]?|^(species|stock|fleet|gear)\s*:"
    r"|\b(of|for|the|in|reported|official|nominal)\b",
    re.IGNORECASE,
)


def table_of(kind: str | None) -> str | None:
    return _TABLE_OF.get(kind or "", kind)


@dataclass(frozen=True)
class Candidate:
    """A source, the table that its name or the settings give, and how to get its content.

    `load(is_preview)` gives a sheet, or the text of an ASPIC file. `foreign_kind` is the table
    that its name gives in another language.
    """

    source: Source
    kind: str | None
    load: Callable[[bool], Sheet | str]
    foreign_kind: str | None = None

    @property
    def table(self) -> str | None:
        return table_of(self.kind)

    @property
    def is_discards(self) -> bool:
        return (self.kind or self.foreign_kind) == "discards"

    @property
    def is_a_fleets(self) -> bool:
        """Whether it is named for no table, but for a sector, gear or country."""
        subject = self.source.subject
        return not self.kind and (is_sector(subject) or is_fleet_name(subject))


def _candidate(
    source: Source, named: Naming, load: Callable[[Source, bool], Sheet | str]
) -> Candidate:
    if not source.options.infer:
        named = Naming(None if named.kind in ("discards", "revenue") else named.kind, named.rest)
    kind = source.options.table or named.kind
    says = kind or named.foreign_kind
    source = replace(source, is_landings=says == "landings", is_revenue=says == "revenue")
    return Candidate(source, kind, partial(load, source), named.foreign_kind)


def _year_in(*names: str) -> str:
    """The year of the first of these names that gives any, if it gives only one."""
    years = next(filter(None, map(_YEAR.findall, names)), [])
    return years[0] if len(years) == 1 else ""


def in_file(
    file: Path, files: list[Path], options: InputSettings, findings: Findings
) -> Iterator[Candidate]:
    named, aliases = naming(file.stem), (file.name, file.stem)
    own = options.for_file(*aliases)
    source = Source(file.name, aliases, own, named.rest, year=_year_in(file.stem))
    suffix = file.suffix.casefold()
    copies = [other.name for other in files if other.stem == file.stem and other != file]
    if own.table == "ignore":
        findings.note(file.name, "not read, as the settings say")
    elif suffix in (".xls", ".ods") and copies and not own.table:
        message = f"{file.name} is not read, since {copies[0]} looks like a copy of it."
        findings.left_out(file.name, "unread_file", message)
    elif suffix == ".xls" and not read_bytes(file, 4).startswith(SIGNATURES):
        yield _candidate(source, named, partial(_load_text, file))  # as web sites export them
    elif suffix in WORKBOOK_SUFFIXES:
        try:
            yield from _sheets(file, named, options, findings)
        except InputError as error:
            if suffix not in (".xls", ".ods") or own.table or named.kind or len(files) == 1:
                raise
            findings.left_out(file.name, "unread_file", str(error))
    else:
        yield _candidate(source, named, partial(_load_text, file))


def _load_text(file: Path, source: Source, is_preview: bool) -> Sheet | str:
    text = decode(read_bytes(file, PREVIEW_BYTES if is_preview else None), source)
    if is_aspic(text):
        return text
    return split(text[: text.rfind("\n") + 1] if is_preview else text, source)


def _sheets(
    file: Path, outer: Naming, options: InputSettings, findings: Findings
) -> Iterator[Candidate]:
    book = Workbook(file.name, read_bytes(file))
    for title, is_hidden in book.is_hidden.items():
        name, inner = f"{file.name}, sheet {title}", naming(title)
        aliases = (file.name, file.stem, title, name)
        is_only = len(book.is_hidden) == 1
        subject = outer.rest if is_only and outer.kind else inner.rest or outer.rest
        own = options.for_file(*aliases)
        source = Source(name, aliases, own, subject, year=_year_in(title, file.stem))
        if own.table == "ignore" or (not own.table and is_about_the_data(title)):
            findings.note(
                name, "not read, as " + ("the settings say" if own.table else "it is notes")
            )
        elif is_hidden and not own.table:
            findings.left_out(name, "unread_file", f"{name} is hidden, and was not read.")
        elif len((sheet := book.sheet(title, source)).cells) or own.table:
            is_series = table_of(outer.kind or outer.foreign_kind) in (*SERIES, "discards")
            is_inherited = is_only or (is_series and header_position(sheet) is not None)
            named = outer if is_inherited and not (inner.kind or inner.foreign_kind) else inner
            if is_only and not named.kind:
                named = named._replace(kind=outer.kind)
            yield _candidate(source, named, partial(_loaded, sheet))
        else:
            findings.note(name, "empty")


def _loaded(sheet: Sheet, source: Source, _is_preview: bool) -> Sheet:
    if not len(sheet.cells):
        raise InputError(f"{source.name}: empty. Fill or remove it.")
    return replace(sheet, source=source)


def in_frame(key: object, frame: object, options: InputSettings) -> Candidate:
    """A data frame, whose key is read as a file's name would be."""
    name = str(key)
    stem = re.sub(r"\.(csv|tsv|txt|xlsx)$", "", name)
    named = naming(stem)
    source = Source(
        name, (name, stem), options.for_file(name, stem), named.rest, year=_year_in(stem)
    )
    if not (source.options.table or named.kind or named.foreign_kind):
        raise InputError(f"data: '{name}' is not the name of a table. {suggestion(name, TABLES)}")
    if not (source.options.table or named.kind):
        named = named._replace(kind=named.foreign_kind)
    return _candidate(source, named, partial(_loaded, frame_sheet(frame, source)))


def in_block(whole: Candidate, number: int, block: Block, options: InputSettings) -> Candidate:
    """One of a sheet's several tables, whose titles are read as a file's name would be."""
    name = f"{whole.source.name}, table {number}"
    aliases = (*whole.source.aliases, name)
    titles = [naming(_without_fillers(title)) for title in block.titles]
    subject = next((title.rest for title in titles if title.rest), whole.source.subject)
    year = _year_in(*block.titles) or whole.source.year
    source = Source(name, aliases, options.for_file(*aliases), subject, year=year)
    kinds = (title.kind or title.foreign_kind for title in titles)
    named = Naming(next(filter(None, kinds), None), subject, whole.kind or whole.foreign_kind)
    return _candidate(source, named, partial(_loaded, block.sheet))


def _without_fillers(title: str) -> str:
    pieces = re.split(r"[()\[\],]|\bin\b", title)
    return _TITLE_FILLERS.sub("", " ".join(p for p in pieces if not is_unit(p.strip()))).strip()
