"""From columns of text to typed rows. A cell that cannot be right is refused, with its place."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.reading.numbers import MISSING_MARKS, UNREADABLE, number_reader
from shoal.ingest.reading.periods import month_number, quarter_number, read_periods
from shoal.ingest.reading.sheet import BLANK_OR_DITTO, UNCOMPUTED
from shoal.ingest.reading.value_rules import MISSING_CODES, PERCENT, rules
from shoal.ingest.reading.vocabulary import ERROR_COLUMNS, HEADING, HEADING_ABOVE, PART, is_total
from shoal.ingest.schema import NAME_COLUMNS, SCHEMAS, YEAR_RANGE
from shoal.ingest.table import Source, categorical, each_distinct, quoted, repeated

_TIME = re.compile(r"(\d{4})[.,](\d+)")
MAX_NAME_LENGTH, MAX_MARKS_SHOWN = 200, 3
RESILIENCE = ("high", "medium", "low", "very low")


def tidy_name(cell: str) -> str:
    """A name with one spelling of its accents and spaces, which all look alike on screen."""
    return " ".join(unicodedata.normalize("NFC", cell).replace("\u200b", "").split())


@dataclass(frozen=True)
class Cells:
    """A table's cells as text, one column for each of its own, indexed by row number.

    `headings` names each column as the file does: by one heading, or by one for each row.
    """

    source: Source
    text: pd.DataFrame
    headings: dict[str, str | np.ndarray]
    decimal: str = "point"


def typed_rows(kind: str, cells: Cells, findings: Findings) -> pd.DataFrame:
    """Typed rows, with `file` and `row`. Those whose year or names are refused are left out."""
    return _Typist(kind, cells, findings).rows()


class _Typist:
    def __init__(self, kind: str, cells: Cells, findings: Findings) -> None:
        self.kind, self.cells, self.text, self.findings = kind, cells, cells.text, findings
        self.is_usable = np.ones(len(cells.text), dtype=bool)

    def rows(self) -> pd.DataFrame:
        columns = {"row": self.text.index.to_numpy(), **self.periods()}
        for column in self.text:
            if column in (*NAME_COLUMNS, HEADING, HEADING_ABOVE, PART):
                columns[column] = self.names(column)
            elif column == "resilience":
                columns[column] = self.resilience()
            elif column == "draw":
                complaint = "is not a draw. Number the draws with whole numbers."
                columns[column] = self.whole(column, _draw_number, complaint) - 1
            elif column in (*SCHEMAS[self.kind].measures, "revenue", "catch"):
                columns[column] = self.numbers(column)
            elif column in ERROR_COLUMNS:
                columns[column] = self.errors(column)
            elif column in ("record", "position") or column.endswith("_unit"):
                columns[column] = self.text[column].array
        columns["file"] = repeated(self.cells.source.name, len(self.text))
        rows = pd.DataFrame(columns, copy=False)
        return rows[self.is_usable].reset_index(drop=True)

    def refuse(self, column: str, is_bad: np.ndarray, complaint: str) -> None:
        headings = np.broadcast_to(self.cells.headings.get(column, column), len(self.text))

        def problem(position: int) -> str:
            cell = self.text[column].iloc[position]
            place = f"{self.cells.source.name}, row {self.text.index[position]}"
            found = f"{cell[:40]!r} {complaint}" if cell else f"an empty cell {complaint}"
            if cell == UNCOMPUTED:
                found = "a formula that was never computed. Open the workbook and save it again."
            return f"{place}, column {headings[position]}: {found}"

        positions = np.flatnonzero(is_bad & self.is_usable).tolist()
        self.findings.refuse_each(map(problem, positions), len(positions))

    def drop(self, column: str, is_bad: np.ndarray, complaint: str) -> None:
        self.refuse(column, is_bad, complaint)
        self.is_usable &= ~is_bad

    def whole(self, column: str, read: Callable[[str], int], complaint: str) -> np.ndarray:
        values = each_distinct(self.text[column], read, int)
        self.drop(column, values == 0, complaint + self.drop_remedy(column, values == 0))
        return values

    def drop_remedy(self, column: str, is_bad: np.ndarray) -> str:
        labels, heading = self.text[column][is_bad].unique(), self.cells.headings.get(column)
        if len(labels) != 1 or not labels[0] or is_bad.all() or not isinstance(heading, str):
            return ""
        dropping = self.cells.source.rows_setting("drop", heading, labels)
        return f" If these rows only sum up the others, or are not wanted, set {dropping}."

    def periods(self) -> dict[str, np.ndarray]:
        """Year, and month, quarter and day where given. A year column outranks a date's year."""
        parts = self.fractions_of_years()
        for column in (c for c in ("date", "year") if c in self.text):
            found = read_periods(
                self.text[column], column == "date", self.cells.source, self.findings
            )
            self.refuse_periods(column, found["year"].to_numpy() == 0)
            if "year" in parts:
                complaint = (
                    "is not in the row's year. Correct it, or set it to ignore in input.columns."
                )
                self.drop("date", abs(found["year"].to_numpy() - parts["year"]) > 1, complaint)
            for part, values in found.items():
                if (given := values.to_numpy(int))[self.is_usable].any() or part == "year":
                    parts[str(part)] = given
            for part in ("month", "quarter"):
                if found[part].any():
                    complaint = f"has no {part}, as other rows do. Put whole years in another file."
                    self.drop(column, found[part].to_numpy() == 0, complaint)
        if "month" in self.text and (self.text["month"] != "").any():
            complaint = "is not a month. Write 1 to 12, and put whole years in another file."
            parts["month"] = self.whole("month", month_number, complaint)
        elif "quarter" in self.text and "month" not in parts:
            complaint = "is not a quarter. Write 1 to 4, and put whole years in another file."
            parts["quarter"] = self.whole("quarter", quarter_number, complaint)
        return parts

    def fractions_of_years(self) -> dict[str, np.ndarray]:
        """An index's time may be 2019.25. Gives the timing, and leaves the years in the text."""
        if self.kind != "index" or "year" not in self.text or "timing" in self.text:
            return {}
        times = each_distinct(self.text["year"], _TIME.fullmatch)
        timing = np.array([float(f"0.{time[2]}") if time else 0.0 for time in times])
        if not timing.any():
            return {}
        years = [
            time[1] if time else cell for time, cell in zip(times, self.text["year"], strict=True)
        ]
        self.text = self.text.assign(year=years)
        return {"timing": timing}

    def refuse_periods(self, column: str, is_bad: np.ndarray) -> None:
        if not is_bad.any():
            return
        labels = self.text[[c for c in self.text if c in (column, *NAME_COLUMNS)]]
        for label in labels:
            is_sum = is_bad & each_distinct(labels[label], is_total, bool)
            self.drop(label, is_sum, "marks a row of totals, which would count twice. Remove it.")
        complaint = (
            f"is not a year from {YEAR_RANGE[0]} to {YEAR_RANGE[1]} or a date. "
            "Write it as 2019, 2019/20 or 2019-03-31, in every row."
            + self.drop_remedy(column, is_bad)
        )
        if (self.text[column][is_bad] == "").all() and not is_bad[0]:
            complaint = f"is not a year. {self.name_remedy(column)}"
        self.drop(column, is_bad, complaint)

    def names(self, column: str) -> pd.Categorical:
        names = categorical(self.text[column], tidy_name)
        if (self.kind, column) != ("price", "fleet"):
            is_blank = names.isin(BLANK_OR_DITTO)
            self.drop(column, is_blank, f"is not a name. {self.name_remedy(column)}")
        complaint = (
            f"has control characters or over {MAX_NAME_LENGTH} letters. Correct the name, and "
            "check the quotation marks near it."
        )
        self.drop(column, each_distinct(names, _is_garbled, bool), complaint)
        return names

    def name_remedy(self, column: str) -> str:
        heading = self.cells.headings.get(column)
        if not isinstance(heading, str) or column not in (*NAME_COLUMNS, "year"):
            return "Give a name in every row, or over every column."
        filled = ", ".join(map(quoted, [*(self.cells.source.options.fill_down or ()), heading]))
        return (
            f"Name the {column} in every row, or if a blank repeats the cell above it, set "
            f"{self.cells.source.setting('fill_down', f'[{filled}]')}."
        )

    def errors(self, column: str) -> np.ndarray:
        """A standard error or limit that is no number, such as Inf, only leaves the CV unknown."""
        read = number_reader(self.cells.decimal, self.cells.source.options.missing, 1.0)
        values = each_distinct(self.text[column], read, float)
        return np.where((values == UNREADABLE) | np.isin(values, MISSING_CODES), np.nan, values)

    def resilience(self) -> np.ndarray:
        def read(cell: str) -> str | None:
            return (
                None if cell.casefold() in MISSING_MARKS else re.sub(r"[\s_.]+", " ", cell.lower())
            )

        classes = each_distinct(self.text["resilience"], read)
        is_unknown = each_distinct(classes, lambda c: pd.notna(c) and c not in RESILIENCE, bool)
        self.refuse("resilience", is_unknown, f"is not one of {', '.join(RESILIENCE)}.")
        return classes

    def numbers(self, column: str) -> np.ndarray:
        percent = PERCENT.get(column)
        read = number_reader(self.cells.decimal, self.cells.source.options.missing, percent)
        values = each_distinct(self.text[column], read, float)
        if column == "cv":
            values = self.without_percent_of_heading(values)
        as_missing = partial(self.missing_setting, column)
        for is_bad, complaint in rules(column, values, self.cells.decimal, as_missing):
            if column == "cv" and "too large" in complaint and is_bad.any():
                heading = np.broadcast_to(self.cells.headings.get("cv", "cv"), len(values))[is_bad][
                    0
                ]
                setting = self.cells.source.columns_setting({str(heading): "cv_percent"})
                complaint += f" For an index, you can instead set {setting}."
            self.refuse(column, is_bad, complaint)
            values[is_bad] = np.nan
        return values

    def missing_setting(self, column: str, is_mark: np.ndarray) -> str:
        marks = [cell[:40] for cell in self.text[column][is_mark].unique()[:MAX_MARKS_SHOWN]]
        known = self.cells.source.options.missing
        return f"input.missing: [{', '.join(map(quoted, [*known, *marks]))}]"

    def without_percent_of_heading(self, cvs: np.ndarray) -> np.ndarray:
        headings = np.broadcast_to(self.cells.headings.get("cv", ""), len(cvs)).astype(object)
        is_headed, is_signed = (
            each_distinct(texts, lambda text: "%" in text, bool)
            for texts in (headings, self.text["cv"])
        )
        is_percent = is_headed & ~is_signed & (cvs > 0)
        if (cvs[is_percent] <= 1).all():  # as a spreadsheet stores the cells that it shows as 20%
            complaint = "may be a fraction, though headed %. If so, take the % out of the heading."
            self.refuse("cv", is_percent, complaint)
        return np.where(is_percent, cvs / 100, cvs)


def _draw_number(cell: str) -> int:
    """One more than the draw, so that zero can stand for a cell that is none."""
    digits = re.fullmatch(r"(\d{1,9})(\.0+)?", cell)
    return int(digits[1]) + 1 if digits else 0


def _is_garbled(name: str) -> bool:
    return len(name) > MAX_NAME_LENGTH or any(unicodedata.category(c) == "Cc" for c in name)
