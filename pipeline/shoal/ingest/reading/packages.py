"""What calamine does not tell of an .xlsx or .ods file, found before it is asked to read one.

It reads errors and uncomputed formulas as blanks or zeros, and has no limit on what it unpacks.
"""

import posixpath
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from shoal.ingest.files import refuse_packed_size, refuse_unpacked_size
from shoal.ingest.reading.sheet import UNCOMPUTED, Span, refuse_past_limits
from shoal.ingest.schema import MAX_CELLS

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_NEEDS_A_LOOK = re.compile(rb"""<(\w+:)?f[ >/]|t=["']e["']""")


@dataclass
class Hidden:
    """Of one sheet: text that replaces what calamine reads, by (row, column), and merged cells."""

    cells: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)


def inspect(name: str, archive: zipfile.ZipFile) -> dict[str, Hidden]:
    """Refuse a workbook past the limits, and give what is hidden in each sheet, by its title."""
    refuse_packed_size(name, archive)
    if archive.testzip():  # as when a part is longer than it says
        raise ValueError("a part is damaged")
    if "content.xml" in archive.namelist():
        return _OpenDocument(name, archive.read("content.xml")).sheets
    return _excel_sheets(name, archive)


def _parser() -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise ValueError("it declares entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    return parser


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters.upper())))


def _excel_sheets(name: str, archive: zipfile.ZipFile) -> dict[str, Hidden]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {k.get("Id"): posixpath.join("/xl", k.get("Target", ""))[1:] for k in links}
    is_stale = any(k.get("fullCalcOnLoad") in ("1", "true") for k in book.iterfind("{*}calcPr"))
    shared = [path for path in archive.namelist() if path.lower().endswith("sharedstrings.xml")]
    strings = re.split(rb"<(?:\w+:)?si[ >/]", archive.read(shared[0]))[1:] if shared else []
    sheets, letters, cells = {}, 0, 0
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        path = paths[next(link for key, link in sheet.items() if key.endswith("}id"))]
        xml = archive.read(path)
        cells += _excel_extent(name, xml)
        refuse_past_limits(name, 1, 1, cells)
        letters += len(xml) // 10 + _shared_letters(xml, strings)
        refuse_unpacked_size(name, letters)
        found = _ExcelFormulas(xml, is_stale).cells if _NEEDS_A_LOOK.search(xml) else {}
        sheets[sheet.attrib["name"]] = Hidden(found)
    return sheets


def _excel_extent(name: str, xml: bytes) -> int:
    """One far cell makes a sheet huge. Cells that are only formatted take no room."""
    filled = re.sub(rb"<(?:\w+:)?(?:c|row) [^<>]*/>", b"", xml)
    rows, columns = 0, {b"A"}
    for reference in _REFERENCE.finditer(filled):
        columns.add(reference[1])
        rows = max(rows, int(reference[2]))
    width = max(_column(letters.decode()[:9]) for letters in columns)
    refuse_past_limits(name, rows, width)
    return rows * width


def _shared_letters(xml: bytes, strings: list[bytes]) -> int:
    """A long text that is stored once is unpacked for each cell that shows it."""
    if max(map(len, strings), default=0) < 200:
        return 0
    uses = Counter(re.findall(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)<""", xml))
    return sum(len(strings[int(number)]) * count for number, count in uses.items())


class _ExcelFormulas:
    """A sheet's errors, and its formulas that have no value or only a writer's placeholder."""

    def __init__(self, xml: bytes, is_stale: bool) -> None:
        self.cells: dict[tuple[int, int], str] = {}
        self._zeros: list[tuple[int, int]] = []
        self._computed_columns: set[int] = set()
        self._row = self._column = -1
        self._tag = self._type = self._value = ""
        self._has_formula = False
        parser = _parser()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.Parse(xml, True)
        if is_stale:  # XlsxWriter saves 0 for each formula, and asks for all to be computed
            zeros = (cell for cell in self._zeros if cell[1] not in self._computed_columns)
            self.cells |= dict.fromkeys(zeros, UNCOMPUTED)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag.rpartition(":")[2]
        if self._tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif self._tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column(letters) - 1 if letters else self._column + 1
            self._type, self._value, self._has_formula = attributes.get("t", "n"), "", False
        elif self._tag == "f":
            self._has_formula = True

    def _text(self, text: str) -> None:
        if self._tag == "v":
            self._value += text.strip()

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] != "c":
            return
        cell = (self._row, self._column)
        if self._type == "e":
            self.cells[cell] = self._value
        elif self._has_formula and self._type == "n":
            if not self._value:
                self.cells[cell] = UNCOMPUTED
            elif self._value == "0":
                self._zeros.append(cell)
            else:
                self._computed_columns.add(self._column)


class _OpenDocument:
    """The sheets of an .ods file, in which one cell or row may stand for any number of its like."""

    def __init__(self, name: str, xml: bytes) -> None:
        self.sheets: dict[str, Hidden] = {}
        self._name, self._sheet = name, Hidden()
        self._row = self._column = self._width = self._letters = self._cells = 0
        self._rows = self._columns = 1
        parser = _parser()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda text: self._count(len(text))
        parser.Parse(xml, True)

    def _count(self, letters: int) -> None:
        self._letters += letters * self._rows * self._columns
        refuse_unpacked_size(self._name, self._letters)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.sheets.setdefault(attributes.get("table:name", ""), Hidden())
            self._row = self._width = 0
        elif tag == "table:table-row":
            self._column = 0
            self._rows = abs(int(attributes.get("table:number-rows-repeated", 1)))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self._cell(attributes)
            self._column += self._columns
        elif tag == "text:s":
            self._count(abs(int(attributes.get("text:c", 1))))

    def _end(self, tag: str) -> None:
        if tag == "table:table-row":
            self._row += self._rows
            self._rows = self._columns = 1

    def _cell(self, attributes: dict[str, str]) -> None:
        row, column = self._row, self._column
        has_value = any(key.startswith("office:") for key in attributes)
        if not has_value and "table:formula" not in attributes:
            return
        self._width = max(self._width, column + self._columns)
        self._cells += self._rows * self._columns
        refuse_past_limits(self._name, row + self._rows, self._width)
        refuse_past_limits(self._name, 1, 1, min(self._cells, MAX_CELLS + 1))
        self._count(len(attributes.get("office:string-value", "")))
        if attributes.get("calcext:value-type") == "error":
            self._sheet.cells[row, column] = "#VALUE!"
        elif not has_value:
            self._sheet.cells[row, column] = UNCOMPUTED
        down, across = (
            int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns")
        )
        if down > 1 or across > 1:
            self._sheet.merged.append(Span(row, row + down - 1, column, column + across - 1))
