"""The names that all the tables give together, by which each one's gaps are filled."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import tidy_name
from shoal.ingest.reading.common_names import (
    is_fleet_name,
    is_sector,
)
from shoal.ingest.reading.vocabulary import HEADING, is_total, words_of
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS
from shoal.ingest.table import InputTable, Source, categorical
from shoal.settings.inputs import Renaming


def folded(names: set[str]) -> set[str]:
    return {words_of(name) or name for name in names}


def is_a_summary(source: Source) -> bool:
    """A sheet called Total says nothing of what the others are called after."""
    return any(map(is_total, source.aliases))


class Context:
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
        self.fleet_subjects, self.added_fleets = self._fleet_subjects()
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

    def _fleet_subjects(self) -> tuple[set[str], set[str]]:
        """The names of catch tables that are their fleets', and those of them that only add.

        Gears and countries count where the tables overlap in time and all are so named, or where
        the settings add one to a table that is not. A sector, such as recreational, always does.
        """
        catches = [t for t in self.tables.values() if t.kind == "catch"]
        if len(catches) < 2:
            return set(), set()
        sources = [t.source for t in catches if "fleet" not in t.rows and t.source.options.infer]
        subjects = {s.subject for s in sources if not is_a_summary(s)}
        free = subjects - self.known("species", "index", "price", "priors")
        if len(subjects) > 1 and subjects == set(filter(is_fleet_name, free)):
            keys = [t.rows.reindex(columns=["year", "species"]).drop_duplicates() for t in catches]
            do_overlap = pd.concat(keys).duplicated().any()
            return (subjects if do_overlap and not self.are_indexed(subjects) else set()), set()
        stated = {source.subject for source in sources if source.options.table}
        added = {n for n in free if is_sector(n) or (n in stated and is_fleet_name(n))}
        return added, added

    def _as_stated(self, table: InputTable) -> InputTable:
        for column in NAME_COLUMNS:
            stated = getattr(table.source.options, column, None)
            if column in table.rows and table.kind != "revenue":
                table = self.with_names(table, column, table.rows[column])
            elif stated and column in SCHEMAS[table.kind].keys:
                table = self.with_names(table, column, tidy_name(stated))
        return table

    def with_names(self, table: InputTable, column: str, names: object) -> InputTable:
        rows, new = table.rows.assign(**{column: names}), self.new_names[column]
        if new:
            used = {(column, name) for name in rows[column].unique()}
            self.unused_names = [pair for pair in self.unused_names if pair not in used]
            rows[column] = categorical(rows[column], lambda name: new.get(name, name))
        return table.with_rows(rows)

    def known(self, column: str, *kinds: str) -> set[str]:
        holders = (t for t in self.tables.values() if t.kind in kinds and column in t.rows)
        return {name for table in holders for name in table.rows[column].unique()} - {""}

    def subject(self, table: InputTable, column: str, known: set[str]) -> str | None:
        """The known name that the file's own name contains."""
        subject = self.new_names[column].get(table.source.subject, table.source.subject)
        if subject in known:
            return subject
        found = [
            name for name in known if f" {words_of(name) or name} " in f" {words_of(subject)} "
        ]
        return max(sorted(found), key=len, default=None)

    def are_indexed(self, headings: set[str]) -> bool:
        """Stocks may be called North and South, if each has its index."""
        indexed = self.known(HEADING, "index") | {
            t.source.subject for t in self.tables.values() if t.kind == "index"
        }
        return folded(headings) <= folded(indexed)
