"""Deciding whether the headings of a wide table name species, fleets or indices."""

from shoal.errors import InputError
from shoal.ingest.checks.unknown_fleets import doubt_unknown_fleets
from shoal.ingest.reading.common_names import (
    is_fish_name,
    is_fleet_name,
    is_remainder,
)
from shoal.ingest.reading.vocabulary import HEADING, HEADING_ABOVE
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, SERIES, SUMMED
from shoal.ingest.table import InputTable
from shoal.ingest.treatments.context import Context, folded
from shoal.wording import listed


def place_headings(context: Context, table: InputTable) -> InputTable:
    if HEADING not in table.rows:
        return table
    if HEADING_ABOVE in table.rows:
        return _place_two_headings(context, table)
    headings, source = list(table.rows[HEADING].unique()), table.source
    open_ = [c for c in SCHEMAS[table.kind].keys if c in NAME_COLUMNS and c not in table.rows]
    if not open_ or source.options.wide not in (None, *open_):
        raise InputError(
            f"{source.name}: its headings ({listed(headings)}) cannot name the "
            f"{source.options.wide or 'species or fleet'}, which is given otherwise or is not "
            f"part of the {table.kind} table. Correct its settings under input.files."
        )
    if not source.options.wide and set(headings) == set("1234"):
        _refuse_unless_named(context, table, open_)
    column = source.options.wide or (
        open_[0] if len(open_) == 1 else _guess(context, table, set(headings))
    )
    if column == "fleet" and source.options.infer:
        doubt_unknown_fleets(table, _vouched(context, table), context.findings)
    if not source.options.wide:
        message = f"{source.name}: each of {listed(headings)} is read as one {column}."
        if others := [other for other in open_ if other != column]:
            message += f" If that is wrong, set {source.setting('wide', others[0])}."
        context.findings.left_out(source.name, "wide_table", message)
    table = context.with_names(table, column, table.rows[HEADING])
    return table.with_rows(table.rows.drop(columns=HEADING))


def _refuse_unless_named(context: Context, table: InputTable, open_: list[str]) -> None:
    named = context.known("fleet", *SERIES) | context.known("species", *SERIES)
    if table.kind in SUMMED and not named & set("1234"):
        raise InputError(
            f"{table.source.name}: the columns 1 to 4 could be quarters, or names. For "
            f"quarters, set {table.source.setting('wide', 'quarter')}. For names, set "
            f"{table.source.setting('wide', open_[-1])}."
        )


def _vouched(context: Context, table: InputTable) -> set[str]:
    """The fleets that another table or the settings name."""
    names = context.known(HEADING, *{"effort", "cost"} - {table.kind})
    return folded(names | context.known("fleet", *SERIES) | set(context.new_names["fleet"]))


def _place_two_headings(context: Context, table: InputTable) -> InputTable:
    source, rows = table.source, table.rows
    lower, upper = (set(rows[column].unique()) for column in (HEADING, HEADING_ABOVE))
    open_ = [c for c in SCHEMAS[table.kind].keys if c in NAME_COLUMNS and c not in rows]
    is_foreign = not (_shown_by_tables(context, table, upper) or _shown_by_words(upper))
    is_title = is_foreign and bool(context.known("species", *SERIES, "priors"))
    if len(upper) == 1 and (len(open_) == 1 or is_title):
        context.findings.note(source.name, f"'{min(upper)}' over the headings is a title")
        return place_headings(context, table.with_rows(rows.drop(columns=HEADING_ABOVE)))
    shown = [
        _shown_by_tables(context, table, names) or _shown_by_words(names - {""})
        for names in (lower, upper)
    ]
    if shown == ["fleet", "fleet"] and source.options.wide in (None, "fleet"):  # Spain, trawl
        joined = (rows[HEADING_ABOVE].astype(str) + " " + rows[HEADING].astype(str)).str.strip()
        rows = rows.assign(**{HEADING: joined}).drop(columns=HEADING_ABOVE)
        return place_headings(context, table.with_rows(rows))
    if len(open_) < 2:
        raise InputError(
            f"{source.name}: its two header rows name two things, but the {table.kind} table "
            f"lacks only {listed(open_ or ['nothing'])}. Give it one header row."
        )
    other = dict(zip(open_, reversed(open_), strict=True))
    votes = {shown[0], other.get(shown[1] or "")} & set(open_)
    column = source.options.wide or (votes.pop() if len(votes) == 1 else None)
    if column not in other:
        raise InputError(
            f"{source.name}: under {listed(sorted(upper))}, each of {listed(sorted(lower))} "
            f"could be a {open_[0]} or a {open_[1]}. For the first, set "
            f"{source.setting('wide', open_[0])}. For the second, set "
            f"{source.setting('wide', open_[1])}."
        )
    message = (
        f"{source.name}: each of {listed(sorted(lower))} is read as one {column}, and each "
        f"heading over them ({listed(sorted(upper))}) as one {other[column]}."
    )
    context.findings.left_out(source.name, "wide_table", message)
    table = context.with_names(table, column, rows[HEADING])
    table = context.with_names(table, other[column], rows[HEADING_ABOVE])
    return table.with_rows(table.rows.drop(columns=[HEADING, HEADING_ABOVE]))


def _shown_by_tables(context: Context, table: InputTable, headings: set[str]) -> str | None:
    """'fleet' or 'species', if another table has some of these names as such."""
    fleets = context.known("fleet", "catch", "effort", "cost") | context.known(
        HEADING, "effort", "cost"
    )
    species = context.known("species", "catch", "index", "price", "priors")
    for column, known in (("fleet", fleets), ("species", species)):
        renamed = {context.new_names[column].get(name, name) for name in headings}
        if column in SCHEMAS[table.kind].keys and folded(renamed | headings) & folded(known):
            return column
    return None


def _guess(context: Context, table: InputTable, headings: set[str]) -> str:
    def are(column: str, known: set[str]) -> bool:
        renamed = {context.new_names[column].get(name, name) for name in headings}
        return bool(folded(renamed) & folded(known) or folded(headings) & folded(known))

    species = context.known("species", "catch", "index", "price", "priors")
    if table.kind in ("index", "se"):
        return "species" if are("species", context.known("species", "catch")) else "index"
    is_one_name = len(headings) == 1 and not any(map(is_fleet_name, headings))
    if shown := _shown_by_tables(context, table, headings):
        return shown
    infers = table.source.options.infer
    if infers and _shown_by_words(headings) == "fleet" and not context.are_indexed(headings):
        return "fleet"
    if table.kind == "price" or is_one_name:
        return "species"
    if context.subject(table, "species", species):
        return "fleet"
    is_for_a_fish = is_fish_name(table.source.subject) and not _shown_by_words(headings)
    is_repeated = table.source.name in context.repeating and not _shown_by_words(headings)
    is_doubtful = is_repeated or (is_for_a_fish and not _has_nameless_indices(context))
    if len(species) == 1 or (infers and is_doubtful):
        raise _species_or_fleets(table, headings)
    return _guess_by_indices(context, table, headings)


def _has_nameless_indices(context: Context) -> bool:
    return any(t.kind == "index" and "species" not in t.rows for t in context.tables.values())


def _guess_by_indices(context: Context, catch: InputTable, headings: set[str]) -> str:
    """JABBA's catch columns are fleets of one stock, where others' are often species."""
    indices = [t for t in context.tables.values() if t.kind == "index" and "species" not in t.rows]
    index_names = folded(context.known(HEADING, "index"))
    is_jabba = any(t.kind == "se" for t in context.tables.values())
    if not indices or all(context.subject(t, "species", headings) for t in indices):
        return "species"
    if index_names and index_names <= folded(headings) and not is_jabba:
        return "species"
    is_one_stock = catch.source.subject in {t.source.subject for t in indices} - {""}
    if (is_jabba or is_one_stock) and not index_names >= folded(headings):
        return "fleet"
    raise _species_or_fleets(catch, headings)


def _shown_by_words(names: set[str]) -> str | None:
    """'species' or 'fleet', if some of these are common names of the one and none of the other."""
    names = {name for name in names if is_fleet_name(name) or not is_remainder(name)}
    has_fish, has_fleets = any(map(is_fish_name, names)), any(map(is_fleet_name, names))
    if has_fish == has_fleets or (has_fleets and 2 * sum(map(is_fleet_name, names)) < len(names)):
        return None
    return "species" if has_fish else "fleet"


def _species_or_fleets(catch: InputTable, headings: set[str]) -> InputError:
    return InputError(
        f"{catch.source.name}: the columns {listed(sorted(headings))} could be species, or fleets "
        f"that fish one stock. For species, set {catch.source.setting('wide', 'species')}. For "
        f"fleets, set {catch.source.setting('wide', 'fleet')}. Map any that is neither to ignore, "
        "under the file's columns."
    )
