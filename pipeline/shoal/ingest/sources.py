"""Deciding what each file or sheet holds, and reading it with the reader for that."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from shoal.errors import InputError, nearest
from shoal.ingest.candidates import Candidate, in_block, in_file, in_frame, table_of
from shoal.ingest.files import input_files, naming, notes_files
from shoal.ingest.findings import Findings
from shoal.ingest.reading.blocks import split_blocks
from shoal.ingest.reading.columns import kinds_shown, weight_column
from shoal.ingest.reading.common_names import is_quota
from shoal.ingest.reading.header import header_position, text_meaning
from shoal.ingest.reading.layout import Layout, find_layout
from shoal.ingest.reading.long_tables import pivoted, with_chosen_rows, with_columns_added
from shoal.ingest.reading.paired_cells import with_pairs_split
from shoal.ingest.reading.periods import is_period, year_heading
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.stated_units import title_is_money, unit_of
from shoal.ingest.reading.tables import read_tables
from shoal.ingest.reading.two_headers import with_one_header
from shoal.ingest.reading.vocabulary import (
    MEASURE_COLUMNS,
    heading,
    is_unit,
    meaning,
    plain_unit,
    words_of,
)
from shoal.ingest.schema import SERIES, TABLES
from shoal.ingest.table import InputTable, Source
from shoal.ingest.tools.aspic import read_aspic
from shoal.ingest.tools.bemtool import is_bemtool, read_bemtool
from shoal.ingest.tools.cmsy import is_cmsy_id, read_cmsy_id
from shoal.ingest.tools.spict import read_spict, spict_header
from shoal.ingest.unit_names import mass_unit
from shoal.settings import Settings
from shoal.settings.inputs import InputSettings, matches
from shoal.wording import listed

Frames = Mapping[str, object]
_NO_CATCH = re.compile(
    r"(number|no|nr)( of)? (vessels|boats|fishers|fishermen|trips|licen[cs]es)|fleet size"
    r"|(limits?|ceilings?|allocations?|advice)$"
    r"|(shares?|percent\w*|proportions?|uptake|cumulative|(mean|average) (weight|length))\b"
)


def read_sources(origin: Path | Frames, settings: Settings, findings: Findings) -> list[InputTable]:
    """The tables of every file, sheet or data frame, each as its own source gives it."""
    candidates, names = _candidates(origin, settings, findings)
    supplied = {candidate.table for candidate in candidates if candidate.table}
    tables = list[InputTable]()
    for candidate in sorted(candidates, key=lambda each: each.is_discards or each.is_a_fleets):
        if _is_within_the_catch(candidate, tables, findings):
            continue
        if not candidate.kind and "catch" in supplied:
            # Beside a catch table, a file of another name is not taken for data by its columns.
            if (table_of(candidate.foreign_kind) or "catch") not in supplied:
                candidate = replace(candidate, kind=candidate.foreign_kind)
            elif not _is_from_a_tool(candidate, tables, findings):
                continue
        with findings.collecting():
            tables += _read(candidate, supplied, len(candidates) == 1, settings.input, findings)
    if not (isinstance(origin, Path) and origin.is_file()):
        names += [name for candidate in candidates for name in candidate.source.aliases]
        for key in ("files", "prefer"):
            for pattern in getattr(settings.input, key):
                if not matches(pattern, *names, *findings.readings):
                    findings.flag(
                        "unused_setting", f"input.{key}: no file or sheet is '{pattern}'."
                    )
    return tables


def _candidates(
    origin: Path | Frames, settings: Settings, findings: Findings
) -> tuple[list[Candidate], list[str]]:
    """The sources that are not to be ignored, and the names of all the files."""
    candidates, names = list[Candidate](), list[str]()
    if isinstance(origin, Path):
        files = input_files(origin, settings)
        for file in files:
            names += [file.name, file.stem]
            with findings.collecting():
                candidates += in_file(file, files, settings.input, findings)
        for file in notes_files(origin, files):
            findings.note(file.name, "not read, as it is notes")
        names += [name.partition(", sheet ")[2] for name in findings.readings]
    else:
        for key, frame in origin.items():
            names.append(str(key))
            if key == "truth":  # of `simulate_fishery`, and passed over as truth.csv is
                continue
            with findings.collecting():
                candidates.append(in_frame(key, frame, settings.input))
    return [candidate for candidate in candidates if candidate.kind != "ignore"], names


def _is_within_the_catch(discards: Candidate, tables: list[InputTable], findings: Findings) -> bool:
    """Whether these are discards beside a catch, which stands for all removals. Flags them."""
    source = discards.source
    catch = next(filter(holds_all_removals, tables), None)
    if not discards.is_discards or source.options.table or catch is None:
        return False
    message = (
        f"{source.name} was not read, since {catch.source.name} counts as all removals, discards "
        f"included. If that holds only landings, set {catch.source.setting('table', 'landings')}."
    )
    findings.left_out(source.name, "unread_file", message)
    return True


def holds_all_removals(table: InputTable) -> bool:
    """Whether it is a catch table that neither its name nor its headings call landings."""
    is_landings = table.source.is_landings or "landings" in table.headings
    return table.kind == "catch" and bool(table.headings) and not is_landings


def _is_from_a_tool(candidate: Candidate, tables: list[InputTable], findings: Findings) -> bool:
    """Whether a file of unknown name is another tool's. Flags others that look like data."""
    source = candidate.source
    kinds = [nearest(source.subject, TABLES, 0.75), candidate.foreign_kind]
    try:
        content = candidate.load(True)
        if isinstance(content, str) or is_bemtool(content) or is_cmsy_id(content):
            return True
        if spict_header(content) is not None:
            return True
        if header_position(content) is not None:
            layout = find_layout(content, Findings())
            kinds += kinds_shown(layout)
            kinds += ["TABLE"] if _has_years(layout) else []
    except InputError:
        kinds.append("TABLE")
    kind = next(filter(None, kinds), None)
    if kind in ("catch", "TABLE") and candidate.is_a_fleets:
        _doubt_further_removals(source, tables, findings)
    elif kind:
        _flag_unread(source, kind, findings)
    else:
        findings.note(source.name, "not read, as neither its name nor its header is a table's")
    return False


def _doubt_further_removals(source: Source, tables: list[InputTable], findings: Findings) -> None:
    """As discards are, a file such as recreational.csv is taken to be within a catch.

    Landings may well leave it out.
    """
    catches = [table for table in tables if table.kind == "catch"]
    others = listed(dict.fromkeys(table.source.name for table in catches)) or "the catch"
    message = (
        f"{source.name} was not read, and may hold removals that {others} leaves out. To add them "
        f"as a fleet, set {source.setting('table', 'catch')}. If they are included, or no catch, "
        f"set {source.setting('table', 'ignore')}."
    )
    if source.options.infer and catches and not any(map(holds_all_removals, catches)):
        findings.refuse(message)
    else:
        findings.left_out(source.name, "unread_file", message)


def _flag_unread(source: Source, kind: str, findings: Findings) -> None:
    remedy = source.setting("table", "catch" if kind == "TABLE" else kind)
    if kind == "TABLE":
        remedy += f", with whichever it is of {', '.join(TABLES)}"
    message = (
        f"{source.name} was not read. If it holds data, put its table's name in its own, "
        f"or set {remedy}."
    )
    findings.left_out(source.name, "unread_file", message)


def _read(
    candidate: Candidate,
    supplied: Collection[str],
    is_alone: bool,
    options: InputSettings,
    findings: Findings,
) -> list[InputTable]:
    sheet = candidate.load(False)
    if (tables := _read_as_a_tools(sheet, candidate.source, findings)) is not None:
        return tables
    assert isinstance(sheet, Sheet)
    if not (blocks := split_blocks(sheet)):
        return _read_table(candidate, sheet, supplied, is_alone, findings)
    findings.note(candidate.source.name, f"holds {len(blocks)} tables")
    tables = []
    for number, block in enumerate(blocks, 1):
        part = in_block(candidate, number, block, options)
        if part.kind == "ignore":
            findings.note(part.source.name, "not read, as the settings say")
            continue
        with findings.collecting():
            own = replace(block.sheet, source=part.source)
            tables += _read_table(part, own, set(supplied) - {candidate.table}, False, findings)
    return tables


def _read_as_a_tools(
    sheet: Sheet | str, source: Source, findings: Findings
) -> list[InputTable] | None:
    if isinstance(sheet, str):
        tool, tables = "ASPIC", read_aspic(sheet, source, findings)
    elif is_bemtool(sheet):
        tool, tables = "BEMTOOL", read_bemtool(sheet, findings)
    elif (top := spict_header(sheet)) is not None:
        tool, tables = "SPiCT", read_spict(find_layout(sheet, findings, top), findings)
    elif is_cmsy_id(sheet):
        layout = with_chosen_rows(find_layout(sheet, findings), findings)
        tool, tables = "CMSY", read_cmsy_id(layout, findings)
    else:
        return None
    kinds = ", ".join(dict.fromkeys(table.kind for table in tables)) or "nothing"
    findings.note(source.name, f"read as a file of {tool}, which gives {kinds}")
    return tables


def _read_table(
    candidate: Candidate,
    sheet: Sheet,
    supplied: Collection[str],
    is_alone: bool,
    findings: Findings,
) -> list[InputTable]:
    source = candidate.source
    if is_quota(source.subject, is_certain=True) and not source.options.table:
        _flag_unread(source, "catch", findings)
        return []
    if candidate.kind or is_alone or header_position(sheet) is not None:
        layout = _plain_layout(sheet, findings)
        kind = _kind(candidate, layout, is_alone)
        if kind == "catch" and not is_alone and _is_titled_as_no_catch(layout):
            kind = None
        if kind:
            if not source.options.table and kind == "catch" and title_is_money(layout):
                _refuse_money(layout)
            if kind == "index":
                layout = with_pairs_split(layout, findings)
            return _read_tables(layout, kind, supplied, findings)
    if is_alone:
        raise InputError(
            f"{source.name}: neither its name nor its header says which table it is. Put one of "
            f"{', '.join(TABLES)} in its name, or set {source.setting('table', 'catch')}."
        )
    _flag_unread(source, "TABLE", findings)
    return []


def _is_titled_as_no_catch(layout: Layout) -> bool:
    """Among tables of catch, one called 'Number of vessels' or 'Share (%)' is no further stock."""
    source = layout.body.source
    if source.options.table or not source.options.infer or "catch" in kinds_shown(layout):
        return False
    is_measure = meaning(source.subject) in MEASURE_COLUMNS - {"catch", "landings", "vessels"}
    return is_measure or bool(_NO_CATCH.match(words_of(source.subject)))


def _plain_layout(sheet: Sheet, findings: Findings) -> Layout:
    """The rows that are wanted, under one row of headings, with a column for each quantity."""
    layout = with_chosen_rows(find_layout(sheet, findings), findings)
    layout = with_one_header(_with_titled_species(layout), findings)
    if not layout.pivoted:
        layout = pivoted(layout, findings)
    return _with_year(with_columns_added(layout, findings), findings)


def _read_tables(
    layout: Layout, kind: str, supplied: Collection[str], findings: Findings
) -> list[InputTable]:
    """Revenue only adds to what is known, so a file of it that cannot be read stops nothing."""
    source = layout.body.source
    if not source.is_revenue or source.options.table:
        return read_tables(layout, kind, supplied, findings)
    own, tables = Findings(findings.accepted), []
    with own.collecting():
        tables = read_tables(layout, kind, supplied, own)
    if own.problems and "catch" in supplied:
        findings.left_out(
            source.name, "unread_file", f"{source.name} was not read. {own.problems[0]}"
        )
        return []
    findings.absorb(own)
    return tables


def _refuse_money(layout: Layout) -> None:
    is_weighed = any(mass_unit(unit_of(layout, position)) for position in range(layout.width))
    if not is_weighed and not any(
        meaning(text) in ("catch", "landings") for text in layout.headings
    ):
        source = layout.body.source
        raise InputError(
            f"{source.name}: its title gives a unit of money, and none of weight. If it holds the "
            f"value of the catch, set {source.setting('table', 'revenue')}. If it holds the catch, "
            f"set {source.setting('table', 'catch')}."
        )


def _kind(candidate: Candidate, layout: Layout, is_alone: bool) -> str | None:
    """The table that the settings, the name, the headings or else the title and units show."""
    shown = [kind for kind in kinds_shown(layout) if is_alone or kind != "assessment"]
    kind = candidate.table
    if kind == "discards" and _has_landings(layout) and not candidate.source.options.table:
        return "catch"
    if kind:
        return kind
    foreign = table_of(candidate.foreign_kind)
    if foreign == "discards" and not _has_landings(layout):
        return foreign
    is_sales = shown == ["price"] and (
        _has_weights(layout) or (foreign == "catch" and weight_column(layout) is not None)
    )
    if shown and not is_sales:
        return shown[0]
    titled = (naming(title) for title in reversed(layout.titles) if len(title) < 200)
    kinds = (table_of(named.kind or named.foreign_kind) for named in titled)
    by_title = next((k for k in kinds if k in SERIES and _has_years(layout)), None)
    return foreign or by_title or ("catch" if _has_weights(layout) else None)


def _has_landings(layout: Layout) -> bool:
    return any(text_meaning(layout.body, text) == "landings" for text in layout.headings)


def _has_weights(layout: Layout) -> bool:
    """Whether there are species, and a column that is headed by, or holds, a unit of mass."""
    meanings = [text_meaning(layout.body, text) for text in layout.headings]
    units = list(layout.headings)
    units += [
        unit_of(layout, p) for p in layout.pivoted if heading(layout.headings[p]).words == "tc"
    ]
    for position in (p for p, text in enumerate(layout.headings) if "unit" in text.lower()):
        units += list(layout.column(position).categories[:20])
    is_weighed = any(is_unit(u) and mass_unit(plain_unit(u)) and "/" not in u for u in units)
    return "species" in meanings and is_weighed and _has_years(layout)


def _has_years(layout: Layout) -> bool:
    meanings = {text_meaning(layout.body, text) for text in layout.headings}
    return bool(meanings & {"year", "date"}) or any(map(year_heading, layout.headings))


def _with_titled_species(layout: Layout) -> Layout:
    """Eurostat's workbooks name each sheet's species, and its unit, over the table."""
    found = (re.fullmatch(r"Species (.+)", title) for title in layout.titles)
    named = next(filter(None, found), None)
    if not named or not any(title.startswith("Unit of measure") for title in layout.titles):
        return layout
    source = replace(layout.body.source, subject=named[1])
    return replace(layout, body=replace(layout.body, source=source))


def _with_year(layout: Layout, findings: Findings) -> Layout:
    """A table without years takes that of its file, sheet or title."""
    source = layout.body.source
    if not source.year or _has_years(layout) or "priors" in kinds_shown(layout):
        return layout
    columns = (layout.column(position).categories[:50] for position in range(layout.width))
    if any(len(cells) > 2 and all(map(is_period, cells)) for cells in columns):
        return layout  # its years have a heading that is not known
    message = (
        f"{source.name} has no year column, so its rows count as {source.year}, as its name says."
    )
    findings.left_out(source.name, "unnamed_year", message)
    return layout.with_constant("year", source.year)
