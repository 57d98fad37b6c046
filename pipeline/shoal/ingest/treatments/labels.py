"""Giving every row its species, fleet and index name, where its file leaves them to context."""

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.vocabulary import IGNORE, words_of
from shoal.ingest.schema import ALL_FLEETS, SCHEMAS, UNNAMED_STOCK
from shoal.ingest.table import InputTable, quoted
from shoal.ingest.treatments.context import Context, folded, is_a_summary
from shoal.ingest.treatments.headings import place_headings
from shoal.ingest.treatments.revenue import is_revenue
from shoal.settings.inputs import Renaming
from shoal.wording import listed

# The fleet of the tables that name none, where other files add the catch of a sector.
MAIN_FLEET = "main"


def with_labels(
    tables: list[InputTable], renaming: Renaming, findings: Findings
) -> list[InputTable]:
    """Resolve wide tables' headings, fill in absent name columns, and rename."""
    context = Context(tables, renaming, findings)
    for step in (place_headings, _name_species, _name_fleet):
        # Catch comes first, since the other tables take their names from it.
        for position in sorted(context.tables, key=lambda p: tables[p].kind != "catch"):
            table = context.tables[position]
            try:
                context.tables[position] = step(context, table)
            except InputError as error:
                if is_revenue(table) and not table.source.options.table:
                    message = f"{table.source.name}: its revenue is not used. {error}"
                    findings.left_out(table.source.name, "unread_file", message)
                else:
                    findings.refuse(str(error))
                del context.tables[position]
    labelled = [_name_index(context, table) for table in context.tables.values()]
    if any(table.kind == "catch" for table in labelled):
        for column, old in context.unused_names:
            findings.flag("unused_setting", f"input.rename.{column}: no {column} is '{old}'.")
    return labelled


def _name_species(context: Context, table: InputTable) -> InputTable:
    if "species" in table.rows or "species" not in SCHEMAS[table.kind].keys:
        return table
    known, source = context.known("species", "catch"), table.source
    if table.kind == "catch":
        name = _stock_of_catch(context, table, known)
    elif not known:
        name = source.stock
    else:
        name = context.subject(table, "species", known) or (min(known) if len(known) == 1 else None)
    if name is None:
        raise InputError(
            f"{source.name}: no species column, and its name does not say which species it "
            f"holds. Add the column, or set {source.setting('species', _example(known))}. If "
            f"it is a summary of others, set {source.setting('table', 'ignore')}."
        )
    table = context.with_names(table, "species", name)
    stock = table.rows["species"].iloc[0]
    message = f"{source.name} has no species column, so its rows count as {stock}."
    context.findings.left_out(source.name, "unnamed_species", message)
    return table


def _stock_of_catch(context: Context, table: InputTable, known: set[str]) -> str | None:
    everywhere = known | context.known("species", "index", "price", "priors")
    if name := context.subject(table, "species", everywhere):
        return name
    fleets = context.known("fleet", "effort")

    def species_in_name(catch: InputTable) -> str:
        is_fleet = context.subject(catch, "fleet", fleets) or _is_named_for_fleet(context, catch)
        return "" if is_fleet else catch.source.subject

    main = [t for t in context.nameless if t.source.subject not in context.added_fleets]
    if context.fleet_subjects:
        main = [t for t in main if not is_a_summary(t.source)]
    subjects = set(map(species_in_name, main)) or {""}
    if len(subjects) > 1:
        return species_in_name(table) or None
    subject = subjects.pop()
    if len(everywhere) == 1 and not (subject and known):
        return min(everywhere)
    return subject or (None if everywhere else UNNAMED_STOCK)


def _is_named_for_fleet(context: Context, table: InputTable) -> bool:
    """Whether it is one of several catch tables that are each named for a gear or a country."""
    return table.source.options.infer and table.source.subject in context.fleet_subjects


def _name_fleet(context: Context, table: InputTable) -> InputTable:
    is_optional = table.kind == "discards" or is_revenue(table)
    if "fleet" in table.rows or not (is_optional or table.kind in ("catch", "effort", "cost")):
        return table
    name = context.subject(table, "fleet", context.known("fleet", "catch", "effort"))
    if not name and table.kind == "catch" and _is_named_for_fleet(context, table):
        name = table.source.subject
    if name:
        context.findings.note(table.source.name, f"its rows count as the fleet {name}")
        return context.with_names(table, "fleet", name)
    if is_optional:
        return table
    if table.kind == "catch" and not (context.known("fleet", "catch") or context.added_fleets):
        return table
    known = _fleets_that_caught(context, table) - context.added_fleets
    if table.kind != "catch" or context.added_fleets:
        known = known or context.known("fleet", "effort") - context.added_fleets
    if len(known) > 1:
        raise _no_fleet(table, known)
    default = MAIN_FLEET if context.added_fleets else ALL_FLEETS
    return table.with_rows(table.rows.assign(fleet=min(known, default=default)))


def _fleets_that_caught(context: Context, table: InputTable) -> set[str]:
    """The fleets with a catch of this catch table's species, or for other tables of any."""
    if table.kind != "catch":
        return context.known("fleet", "catch")
    species = table.rows["species"].unique()
    catches = (t.rows for t in context.tables.values() if t.kind == "catch" and "fleet" in t.rows)
    return {f for r in catches for f in r["fleet"][r["species"].isin(species)].unique()}


def _name_index(context: Context, table: InputTable) -> InputTable:
    if table.kind not in ("index", "se") or "index" in table.rows:
        return table
    subject, species = table.source.subject, set(table.rows["species"])
    is_species = context.new_names["species"].get(subject, words_of(subject)) in species | folded(
        species
    )
    is_beside_catch = any(
        t.source is table.source for t in context.tables.values() if t.kind == "catch"
    )
    if subject and not is_species and not is_beside_catch:
        table = context.with_names(table, "index", subject)
    else:
        table = context.with_names(table, "index", table.rows.get("unnamed", "index"))
    return table.with_rows(table.rows.drop(columns="unnamed", errors="ignore"))


def _example(known: set[str]) -> str:
    return quoted(min(known), only_if_needed=True) if known else "NAME"


def _no_fleet(table: InputTable, fleets: set[str]) -> InputError:
    """A file's `fleet` would also apply to the table that a series stands beside."""
    source = table.source
    cause = f"though there are several fleets ({listed(sorted(fleets))})"
    if not table.is_main and (name := table.headings.get(table.kind)):
        return InputError(
            f"{source.name}: '{name}' names no fleet, {cause}. Give it by fleet in a file of its "
            f"own, or set {source.columns_setting({name: IGNORE})}."
        )
    return InputError(
        f"{source.name}: no fleet column, {cause}. Add the column, or set "
        f"{source.setting('fleet', _example(fleets))}. If it is a summary of others, set "
        f"{source.setting('table', 'ignore')}."
    )
