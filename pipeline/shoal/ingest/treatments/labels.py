"""Giving every row its species, fleet and index name, where its file leaves them to context."""

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import tidy_name
from shoal.ingest.reading.vocabulary import words_of
from shoal.ingest.schema import ALL_FLEETS, NAME_COLUMNS, SCHEMAS, UNNAMED_STOCK
from shoal.ingest.table import Table, categorical
from shoal.settings.inputs import Renaming
from shoal.wording import listed


def with_labels(tables: list[Table], renaming: Renaming, findings: Findings) -> list[Table]:
    """Resolve wide tables' headings, fill in absent name columns, and rename."""
    context = _Context(tables, renaming, findings)
    for step in (context.place_headings, context.name_species, context.name_fleet):
        # Catch comes first, since the other tables take their names from it.
        for position in sorted(context.tables, key=lambda p: tables[p].kind != "catch"):
            table = context.tables[position]
            try:
                context.tables[position] = step(table)
            except InputError as error:
                findings.refuse(str(error))
                del context.tables[position]
    labelled = [context.name_index(table) for table in context.tables.values()]
    for column, old in context.unused_names if any(t.kind == "catch" for t in labelled) else ():
        findings.flag("unused_setting", f"input.rename.{column}: no {column} is '{old}'.")
    return labelled


def _folded(names: set[str]) -> set[str]:
    return {words_of(name) or name for name in names}


def _species_or_fleets(catch: Table, headings: set[str]) -> InputError:
    return InputError(
        f"{catch.source.name}: the columns {listed(sorted(headings))} could be species, or fleets "
        f"that fish one stock. Set {catch.source.setting('wide', 'species')} or wide: fleet."
    )


class _Context:
    """What all the tables say together."""

    def __init__(self, tables: list[Table], renaming: Renaming, findings: Findings) -> None:
        self.findings = findings
        self.new_names = {
            column: {tidy_name(old): tidy_name(new) for old, new in names.items()}
            for column, names in renaming.model_dump().items()
        }
        self.unused_names = [(c, old) for c, names in self.new_names.items() for old in names]
        self.tables = dict(enumerate(map(self._as_stated, tables)))
        self.nameless = [
            t for t in self.tables.values() if t.kind == "catch" and "species" not in t.rows
        ]

    def _as_stated(self, table: Table) -> Table:
        for column in NAME_COLUMNS:
            stated = getattr(table.source.options, column, None)
            if column in table.rows and table.kind != "revenue":
                table = self._with(table, column, table.rows[column])
            elif stated and column in SCHEMAS[table.kind].keys:
                table = self._with(table, column, tidy_name(stated))
        return table

    def _with(self, table: Table, column: str, names: object) -> Table:
        rows, new = table.rows.assign(**{column: names}), self.new_names[column]
        if new:
            used = {(column, name) for name in rows[column].unique()}
            self.unused_names = [pair for pair in self.unused_names if pair not in used]
            rows[column] = categorical(rows[column], lambda name: new.get(name, name))
        return table.with_rows(rows)

    def known(self, column: str, *kinds: str) -> set[str]:
        holders = (t for t in self.tables.values() if t.kind in kinds and column in t.rows)
        return {name for table in holders for name in table.rows[column].unique()} - {""}

    def _subject(self, table: Table, column: str, known: set[str]) -> str | None:
        """The known name that the file's own name contains."""
        subject = self.new_names[column].get(table.source.subject, table.source.subject)
        if subject in known:
            return subject
        found = [
            name for name in known if f" {words_of(name) or name} " in f" {words_of(subject)} "
        ]
        return max(sorted(found), key=len, default=None)

    def place_headings(self, table: Table) -> Table:
        if "heading" not in table.rows:
            return table
        headings, source = list(table.rows["heading"].unique()), table.source
        open_ = [c for c in SCHEMAS[table.kind].keys if c in NAME_COLUMNS and c not in table.rows]
        if not open_ or source.options.wide not in (None, *open_):
            raise InputError(
                f"{source.name}: its headings ({listed(headings)}) cannot name the "
                f"{source.options.wide or 'species or fleet'}, which is given otherwise or is not "
                f"part of the {table.kind} table. Correct its settings under input.files."
            )
        column = source.options.wide or (
            open_[0] if len(open_) == 1 else self._guess(table, set(headings))
        )
        if not source.options.wide:
            message = f"{source.name}: each of {listed(headings)} is read as one {column}."
            if others := [other for other in open_ if other != column]:
                message += f" If that is wrong, set {source.setting('wide', others[0])}."
            self.findings.flag("wide_table", message)
        table = self._with(table, column, table.rows["heading"])
        return table.with_rows(table.rows.drop(columns="heading"))

    def _guess(self, table: Table, headings: set[str]) -> str:
        def are(column: str, known: set[str]) -> bool:
            renamed = {self.new_names[column].get(name, name) for name in headings}
            return bool(_folded(renamed) & _folded(known) or _folded(headings) & _folded(known))

        species = self.known("species", "catch", "index", "price", "priors")
        if table.kind in ("index", "se"):
            return "species" if are("species", self.known("species", "catch")) else "index"
        fleets = self.known("fleet", "catch", "effort", "cost") | self.known(
            "heading", "effort", "cost"
        )
        if are("fleet", fleets):
            return "fleet"
        if table.kind == "price" or len(headings) == 1 or are("species", species):
            return "species"
        if self._subject(table, "species", species):
            return "fleet"
        if len(species) == 1:
            raise _species_or_fleets(table, headings)
        return self._guess_by_indices(table, headings)

    def _guess_by_indices(self, catch: Table, headings: set[str]) -> str:
        """JABBA's catch columns are fleets of one stock, where others' are often species."""
        indices = [t for t in self.tables.values() if t.kind == "index" and "species" not in t.rows]
        index_names = _folded(self.known("heading", "index"))
        is_jabba = any(t.kind == "se" for t in self.tables.values())
        if not indices or all(self._subject(t, "species", headings) for t in indices):
            return "species"
        if index_names and index_names <= _folded(headings) and not is_jabba:
            return "species"
        is_one_stock = catch.source.subject in {t.source.subject for t in indices} - {""}
        if (is_jabba or is_one_stock) and not index_names >= _folded(headings):
            return "fleet"
        raise _species_or_fleets(catch, headings)

    def name_species(self, table: Table) -> Table:
        if "species" in table.rows or "species" not in SCHEMAS[table.kind].keys:
            return table
        known, source = self.known("species", "catch"), table.source
        if table.kind == "catch":
            name = self._stock_of_catch(table, known)
        elif not known:
            name = source.stock
        else:
            name = self._subject(table, "species", known) or (
                min(known) if len(known) == 1 else None
            )
        if name is None:
            raise InputError(
                f"{source.name}: no species column, and its name does not say which species it "
                f"holds. Add the column, or set {source.setting('species', 'NAME')}."
            )
        table = self._with(table, "species", name)
        stock = table.rows["species"].iloc[0]
        message = f"{source.name} has no species column, so its rows count as {stock}."
        self.findings.flag("unnamed_species", message)
        return table

    def _stock_of_catch(self, table: Table, known: set[str]) -> str | None:
        everywhere = known | self.known("species", "index", "price", "priors")
        if name := self._subject(table, "species", everywhere):
            return name
        fleets = self.known("fleet", "effort")
        subjects = {
            "" if self._subject(t, "fleet", fleets) else t.source.subject for t in self.nameless
        }
        if len(subjects) > 1:
            return None if "" in subjects else table.source.subject
        subject = subjects.pop()
        if len(everywhere) == 1 and not (subject and known):
            return min(everywhere)
        return subject or (None if everywhere else UNNAMED_STOCK)

    def name_fleet(self, table: Table) -> Table:
        if "fleet" in table.rows or table.kind not in ("catch", "effort", "cost"):
            return table
        if name := self._subject(table, "fleet", self.known("fleet", "catch", "effort")):
            return self._with(table, "fleet", name)
        if table.kind == "catch":
            if not self.known("fleet", "catch"):
                return table
            species = table.rows["species"].unique()
            catches = [
                t.rows for t in self.tables.values() if t.kind == "catch" and "fleet" in t.rows
            ]
            known = {
                f
                for rows in catches
                for f in rows.loc[rows["species"].isin(species), "fleet"].unique()
            }
        else:
            known = self.known("fleet", "catch") or self.known("fleet", "effort")
        if len(known) > 1:
            raise InputError(
                f"{table.source.name}: no fleet column, though there are several fleets "
                f"({listed(sorted(known))}). Add the column, or set "
                f"{table.source.setting('fleet', 'NAME')}."
            )
        return table.with_rows(table.rows.assign(fleet=min(known, default=ALL_FLEETS)))

    def name_index(self, table: Table) -> Table:
        if table.kind not in ("index", "se") or "index" in table.rows:
            return table
        subject, species = table.source.subject, set(table.rows["species"])
        is_species = self.new_names["species"].get(subject, words_of(subject)) in species | _folded(
            species
        )
        is_beside_catch = any(
            t.source is table.source for t in self.tables.values() if t.kind == "catch"
        )
        if subject and not is_species and not is_beside_catch:
            table = self._with(table, "index", subject)
        else:
            table = self._with(table, "index", table.rows.get("unnamed", "index"))
        return table.with_rows(table.rows.drop(columns="unnamed", errors="ignore"))
