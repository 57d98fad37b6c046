"""Giving every row its species, fleet and index name, where its file leaves them to context."""

import numpy as np
import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import tidy_name
from shoal.ingest.reading.common_names import (
    is_fish_name,
    is_fleet_name,
    is_gear,
    is_remainder,
    is_sector,
)
from shoal.ingest.reading.vocabulary import HEADING, HEADING_ABOVE, IGNORE, words_of
from shoal.ingest.schema import ALL_FLEETS, NAME_COLUMNS, SCHEMAS, SERIES, SUMMED, UNNAMED_STOCK
from shoal.ingest.table import InputTable, categorical, quoted
from shoal.ingest.treatments.revenue import is_revenue
from shoal.settings.inputs import Renaming
from shoal.wording import listed

# A catch and its value keep within this ratio of each other, as prices do. Two fleets rarely do.
STEADY_RATIO = 2.5
# Fleets that keep in step are seldom this far apart, where tonnes and money usually are.
UNLIKE_RATIO = 50
# Beside fewer gears, an unknown heading is as likely a port or a country.
MIN_GEARS = 3


def with_labels(
    tables: list[InputTable], renaming: Renaming, findings: Findings
) -> list[InputTable]:
    """Resolve wide tables' headings, fill in absent name columns, and rename."""
    context = _Context(tables, renaming, findings)
    for step in (context.place_headings, context.name_species, context.name_fleet):
        # Catch comes first, since the other tables take their names from it.
        for position in sorted(context.tables, key=lambda p: tables[p].kind != "catch"):
            table = context.tables[position]
            try:
                context.tables[position] = step(table)
            except InputError as error:
                if is_revenue(table) and not table.source.options.table:
                    message = f"{table.source.name}: its revenue is not used. {error}"
                    findings.left_out(table.source.name, "unread_file", message)
                else:
                    findings.refuse(str(error))
                del context.tables[position]
    labelled = [context.name_index(table) for table in context.tables.values()]
    if any(table.kind == "catch" for table in labelled):
        for column, old in context.unused_names:
            findings.flag("unused_setting", f"input.rename.{column}: no {column} is '{old}'.")
    return labelled


def _folded(names: set[str]) -> set[str]:
    return {words_of(name) or name for name in names}


def _example(known: set[str]) -> str:
    return quoted(min(known), only_if_needed=True) if known else "NAME"


def _species_or_fleets(catch: InputTable, headings: set[str]) -> InputError:
    return InputError(
        f"{catch.source.name}: the columns {listed(sorted(headings))} could be species, or fleets "
        f"that fish one stock. For species, set {catch.source.setting('wide', 'species')}. For "
        f"fleets, set {catch.source.setting('wide', 'fleet')}."
    )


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
        f"{source.setting('fleet', _example(fleets))}."
    )


def _shown_by_words(names: set[str]) -> str | None:
    """'species' or 'fleet', if some of these are common names of the one and none of the other."""
    has_fish, has_fleets = any(map(is_fish_name, names)), any(map(is_fleet_name, names))
    if has_fish == has_fleets or (has_fleets and 2 * sum(map(is_fleet_name, names)) < len(names)):
        return None
    return "species" if has_fish else "fleet"


def _steady_ratio(table: InputTable) -> float | None:
    """How far apart a wide table's columns are, if they keep in step and could be unlike things."""
    rows = table.rows
    has_units = "catch_unit" in rows and (rows["catch_unit"] != "").all()
    if table.has_total or has_units or "catch" not in rows or rows[HEADING].nunique() < 2:
        return None
    keys = [key for key in ("species", "row", "year", "month") if key in rows]
    columns = rows.pivot_table("catch", keys, HEADING, observed=True)
    logs = np.log(columns.where(columns > 0))
    ratios = logs.sub(logs.iloc[:, 0], axis=0).iloc[:, 1:].groupby(level=0)
    is_together = logs.isna().any(axis=1) == logs.isna().all(axis=1)
    spans = (ratios.max() - ratios.min()).max()
    is_steady = is_together.all() and (spans < np.log(STEADY_RATIO)).all()
    return float(np.exp(np.ptp(logs.median()))) if is_steady else None


class _Context:
    """What all the tables say together."""

    def __init__(self, tables: list[InputTable], renaming: Renaming, findings: Findings) -> None:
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
        self.fleet_subjects = self._fleet_subjects()
        self.repeating = self._repeating_headings()

    def _repeating_headings(self) -> set[str]:
        """The wide catch tables that have the headings and years of another that is named apart."""
        wide = [
            t.rows[["file", "year", HEADING]]
            .astype(object)
            .drop_duplicates()
            .assign(subject=subject)
            for t in self.nameless
            if HEADING in t.rows and (subject := t.source.subject) and not is_fleet_name(subject)
        ]
        if len(wide) < 2 or self.known("fleet", "effort"):
            return set()
        rows = pd.concat(wide, ignore_index=True)
        return set(
            rows["file"][rows.groupby(["year", HEADING])["subject"].transform("nunique") > 1]
        )

    def _fleet_subjects(self) -> set[str]:
        """The names of catch tables that overlap in time, if all are gears or countries."""
        catches = [t for t in self.tables.values() if t.kind == "catch" and "fleet" not in t.rows]
        subjects = {table.source.subject for table in catches}
        if (
            len(subjects) < 2
            or not all(map(is_fleet_name, subjects))
            or self._are_indexed(subjects)
        ):
            return set()
        keys = [t.rows.reindex(columns=["year", "species"]).drop_duplicates() for t in catches]
        is_known = subjects & self.known("species", "index", "price", "priors")
        return subjects if pd.concat(keys).duplicated().any() and not is_known else set()

    def _as_stated(self, table: InputTable) -> InputTable:
        for column in NAME_COLUMNS:
            stated = getattr(table.source.options, column, None)
            if column in table.rows and table.kind != "revenue":
                table = self._with(table, column, table.rows[column])
            elif stated and column in SCHEMAS[table.kind].keys:
                table = self._with(table, column, tidy_name(stated))
        return table

    def _with(self, table: InputTable, column: str, names: object) -> InputTable:
        rows, new = table.rows.assign(**{column: names}), self.new_names[column]
        if new:
            used = {(column, name) for name in rows[column].unique()}
            self.unused_names = [pair for pair in self.unused_names if pair not in used]
            rows[column] = categorical(rows[column], lambda name: new.get(name, name))
        return table.with_rows(rows)

    def known(self, column: str, *kinds: str) -> set[str]:
        holders = (t for t in self.tables.values() if t.kind in kinds and column in t.rows)
        return {name for table in holders for name in table.rows[column].unique()} - {""}

    def _subject(self, table: InputTable, column: str, known: set[str]) -> str | None:
        """The known name that the file's own name contains."""
        subject = self.new_names[column].get(table.source.subject, table.source.subject)
        if subject in known:
            return subject
        found = [
            name for name in known if f" {words_of(name) or name} " in f" {words_of(subject)} "
        ]
        return max(sorted(found), key=len, default=None)

    def place_headings(self, table: InputTable) -> InputTable:
        if HEADING not in table.rows:
            return table
        if HEADING_ABOVE in table.rows:
            return self._place_two_headings(table)
        headings, source = list(table.rows[HEADING].unique()), table.source
        open_ = [c for c in SCHEMAS[table.kind].keys if c in NAME_COLUMNS and c not in table.rows]
        if not open_ or source.options.wide not in (None, *open_):
            raise InputError(
                f"{source.name}: its headings ({listed(headings)}) cannot name the "
                f"{source.options.wide or 'species or fleet'}, which is given otherwise or is not "
                f"part of the {table.kind} table. Correct its settings under input.files."
            )
        if not source.options.wide and set(headings) == set("1234"):
            self._refuse_unless_named(table, open_)
        column = source.options.wide or (
            open_[0] if len(open_) == 1 else self._guess(table, set(headings))
        )
        if not source.options.wide:
            if table.kind == "catch" and open_ == ["fleet"]:
                self._doubt_unknown_fleets(table, set(headings))
            if table.kind == "catch" and column == "fleet":
                self._flag_odd_fleets(table, set(headings))
            message = f"{source.name}: each of {listed(headings)} is read as one {column}."
            if others := [other for other in open_ if other != column]:
                message += f" If that is wrong, set {source.setting('wide', others[0])}."
            self.findings.left_out(source.name, "wide_table", message)
        table = self._with(table, column, table.rows[HEADING])
        return table.with_rows(table.rows.drop(columns=HEADING))

    def _refuse_unless_named(self, table: InputTable, open_: list[str]) -> None:
        named = self.known("fleet", *SERIES) | self.known("species", *SERIES)
        if table.kind in SUMMED and not named & set("1234"):
            raise InputError(
                f"{table.source.name}: the columns 1 to 4 could be quarters, or names. For "
                f"quarters, set {table.source.setting('wide', 'quarter')}. For names, set "
                f"{table.source.setting('wide', open_[-1])}."
            )

    def _doubt_unknown_fleets(self, catch: InputTable, headings: set[str]) -> None:
        """Columns that keep in step, and that nothing shows to be fleets, are in doubt."""
        is_known = self._shown_by_tables(catch, headings) or any(map(is_fleet_name, headings))
        is_named = headings & set(self.new_names["fleet"]) or is_fleet_name(catch.source.name)
        if is_known or is_named or not catch.source.options.infer:
            return
        if not (ratio := _steady_ratio(catch)):
            return
        first = str(catch.rows[HEADING].iloc[0])
        message = (
            f"{catch.source.name}: the columns {listed(sorted(headings))} could be fleets, or "
            "different measures of one catch, such as its weight and value. For fleets, set "
            f"{catch.source.setting('wide', 'fleet')}. If only '{first}' is the catch, set "
            f"{catch.source.columns_setting({first: 'catch'})}."
        )
        if ratio > UNLIKE_RATIO:
            raise InputError(message)
        self.findings.flag("columns_in_step", message)

    def _flag_odd_fleets(self, catch: InputTable, headings: set[str]) -> None:
        """Among gears, a heading that neither a total nor another table shows to be a fleet."""
        source, known = catch.source, _folded(self.known("fleet", *SERIES))
        known |= _folded(self.known(HEADING, "effort", "cost") | set(self.new_names["fleet"]))
        told = " ".join(f.message for f in self.findings.flags if f.flag == "doubtful_series")
        odd = [
            name
            for name in sorted(headings)
            if not (is_fleet_name(name) or is_remainder(name) or is_sector(name))
            if words_of(name) not in known and repr(name) not in told
            if not any(map(str.isdigit, name))  # as in a class of vessels
        ]
        is_among_gears = len(odd) == 1 and sum(map(is_gear, headings)) >= MIN_GEARS
        if is_among_gears and source.options.infer and not catch.has_total:
            message = (
                f"{source.name}: '{odd[0]}' is added to the catch, though it names "
                f"no known gear. For another quantity, set "
                f"{source.columns_setting(dict.fromkeys(odd, IGNORE))}. For a fleet, set "
                f"{source.setting('wide', 'fleet')}."
            )
            self.findings.left_out(source.name, "doubtful_series", message)

    def _place_two_headings(self, table: InputTable) -> InputTable:
        source, rows = table.source, table.rows
        lower, upper = (set(rows[column].unique()) for column in (HEADING, HEADING_ABOVE))
        open_ = [c for c in SCHEMAS[table.kind].keys if c in NAME_COLUMNS and c not in rows]
        is_foreign = not (self._shown_by_tables(table, upper) or _shown_by_words(upper))
        is_title = is_foreign and bool(self.known("species", *SERIES, "priors"))
        if len(upper) == 1 and (len(open_) == 1 or is_title):
            self.findings.note(source.name, f"'{min(upper)}' over the headings is a title")
            return self.place_headings(table.with_rows(rows.drop(columns=HEADING_ABOVE)))
        if len(open_) < 2:
            raise InputError(
                f"{source.name}: its two header rows name two things, but the {table.kind} table "
                f"lacks only {listed(open_ or ['nothing'])}. Give it one header row."
            )
        other = dict(zip(open_, reversed(open_), strict=True))
        shown = [
            self._shown_by_tables(table, names) or _shown_by_words(names)
            for names in (lower, upper)
        ]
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
        self.findings.left_out(source.name, "wide_table", message)
        table = self._with(table, column, rows[HEADING])
        table = self._with(table, other[column], rows[HEADING_ABOVE])
        return table.with_rows(table.rows.drop(columns=[HEADING, HEADING_ABOVE]))

    def _shown_by_tables(self, table: InputTable, headings: set[str]) -> str | None:
        """'fleet' or 'species', if another table has some of these names as such."""
        fleets = self.known("fleet", "catch", "effort", "cost") | self.known(
            HEADING, "effort", "cost"
        )
        species = self.known("species", "catch", "index", "price", "priors")
        for column, known in (("fleet", fleets), ("species", species)):
            renamed = {self.new_names[column].get(name, name) for name in headings}
            if column in SCHEMAS[table.kind].keys and _folded(renamed | headings) & _folded(known):
                return column
        return None

    def _guess(self, table: InputTable, headings: set[str]) -> str:
        def are(column: str, known: set[str]) -> bool:
            renamed = {self.new_names[column].get(name, name) for name in headings}
            return bool(_folded(renamed) & _folded(known) or _folded(headings) & _folded(known))

        species = self.known("species", "catch", "index", "price", "priors")
        if table.kind in ("index", "se"):
            return "species" if are("species", self.known("species", "catch")) else "index"
        is_one_name = len(headings) == 1 and not any(map(is_fleet_name, headings))
        if shown := self._shown_by_tables(table, headings):
            return shown
        infers = table.source.options.infer
        if infers and _shown_by_words(headings) == "fleet" and not self._are_indexed(headings):
            return "fleet"
        if table.kind == "price" or is_one_name:
            return "species"
        if self._subject(table, "species", species):
            return "fleet"
        is_for_a_fish = is_fish_name(table.source.subject) and not _shown_by_words(headings)
        is_repeated = table.source.name in self.repeating and not _shown_by_words(headings)
        is_doubtful = is_repeated or (is_for_a_fish and not self._has_nameless_indices())
        if len(species) == 1 or (infers and is_doubtful):
            raise _species_or_fleets(table, headings)
        return self._guess_by_indices(table, headings)

    def _has_nameless_indices(self) -> bool:
        return any(t.kind == "index" and "species" not in t.rows for t in self.tables.values())

    def _are_indexed(self, headings: set[str]) -> bool:
        """Stocks may be called North and South, if each has its index."""
        indexed = self.known(HEADING, "index") | {
            t.source.subject for t in self.tables.values() if t.kind == "index"
        }
        return _folded(headings) <= _folded(indexed)

    def _guess_by_indices(self, catch: InputTable, headings: set[str]) -> str:
        """JABBA's catch columns are fleets of one stock, where others' are often species."""
        indices = [t for t in self.tables.values() if t.kind == "index" and "species" not in t.rows]
        index_names = _folded(self.known(HEADING, "index"))
        is_jabba = any(t.kind == "se" for t in self.tables.values())
        if not indices or all(self._subject(t, "species", headings) for t in indices):
            return "species"
        if index_names and index_names <= _folded(headings) and not is_jabba:
            return "species"
        is_one_stock = catch.source.subject in {t.source.subject for t in indices} - {""}
        if (is_jabba or is_one_stock) and not index_names >= _folded(headings):
            return "fleet"
        raise _species_or_fleets(catch, headings)

    def name_species(self, table: InputTable) -> InputTable:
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
                f"holds. Add the column, or set {source.setting('species', _example(known))}. If "
                f"it is a summary of others, set {source.setting('table', 'ignore')}."
            )
        table = self._with(table, "species", name)
        stock = table.rows["species"].iloc[0]
        message = f"{source.name} has no species column, so its rows count as {stock}."
        self.findings.left_out(source.name, "unnamed_species", message)
        return table

    def _stock_of_catch(self, table: InputTable, known: set[str]) -> str | None:
        everywhere = known | self.known("species", "index", "price", "priors")
        if name := self._subject(table, "species", everywhere):
            return name
        fleets = self.known("fleet", "effort")

        def species_in_name(catch: InputTable) -> str:
            is_fleet = self._subject(catch, "fleet", fleets) or self._is_named_for_fleet(catch)
            return "" if is_fleet else catch.source.subject

        subjects = set(map(species_in_name, self.nameless))
        if len(subjects) > 1:
            return species_in_name(table) or None
        subject = subjects.pop()
        if len(everywhere) == 1 and not (subject and known):
            return min(everywhere)
        return subject or (None if everywhere else UNNAMED_STOCK)

    def _is_named_for_fleet(self, table: InputTable) -> bool:
        """Whether it is one of several catch tables that are each named for a gear or a country."""
        return table.source.options.infer and table.source.subject in self.fleet_subjects

    def name_fleet(self, table: InputTable) -> InputTable:
        is_optional = table.kind == "discards" or is_revenue(table)
        if "fleet" in table.rows or not (is_optional or table.kind in ("catch", "effort", "cost")):
            return table
        name = self._subject(table, "fleet", self.known("fleet", "catch", "effort"))
        if not name and table.kind == "catch" and self._is_named_for_fleet(table):
            name = table.source.subject
        if name:
            self.findings.note(table.source.name, f"its rows count as the fleet {name}")
            return self._with(table, "fleet", name)
        if is_optional:
            return table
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
            raise _no_fleet(table, known)
        return table.with_rows(table.rows.assign(fleet=min(known, default=ALL_FLEETS)))

    def name_index(self, table: InputTable) -> InputTable:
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
