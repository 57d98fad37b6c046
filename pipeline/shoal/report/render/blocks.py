"""What a page is made of. Every string is plain text, and is escaped when it is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from shoal.report.charts.marks import Chart

Tone = Literal["", "lead", "note", "pass", "warn", "fail"]


class Cell(NamedTuple):
    """A value with its band in small print. `shade`, from 0 to 1, tints it as a risk."""

    text: str
    detail: str = ""
    tone: Tone = ""
    shade: float = 0.0

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


Cells = list[list[Cell | str]]


@dataclass(frozen=True)
class Heading:
    """The title of a part of a section."""

    text: str


@dataclass(frozen=True)
class Text:
    """A paragraph, which `opening` begins in bold. The tones of a verdict put it in a box."""

    text: str
    tone: Tone = ""
    opening: str = ""


@dataclass(frozen=True)
class Items:
    """A list of short paragraphs."""

    items: Sequence[Text]


@dataclass(frozen=True)
class Table:
    """Rows that are named by their first cell. The last `prose` columns hold sentences."""

    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    note: str = ""
    prose: int = 0


@dataclass(frozen=True)
class Figure:
    """Charts with one legend, and a sentence on what they show.

    `name` is the file's path under figures/, without a suffix. Pass any user's text in it through
    `shoal.files.slugs`.
    """

    name: str
    title: str
    reading: str
    charts: Sequence[Chart]
    verdict: Cell | None = None


@dataclass(frozen=True)
class Details:
    """Blocks that open on a click. Those marked `is_bulky` are printed only if opened."""

    summary: str
    blocks: Sequence["Block"]
    remark: str = ""
    is_bulky: bool = False


@dataclass(frozen=True)
class Custom:
    """A template of its own from templates/, for what the other blocks cannot say."""

    template: str
    values: Mapping[str, Any]


class Step(NamedTuple):
    """One position of a slider: its value in words, any warning, and the tables there."""

    value: str
    warning: str
    tables: Sequence[Table]


@dataclass(frozen=True)
class Slider:
    """Tables that follow a slider. All steps have the same layout; paper shows step `start`."""

    name: str
    label: str
    steps: Sequence[Step]
    start: int

    @property
    def data(self) -> list[tuple[str, str, list[tuple[str, str, float]]]]:
        """For each step its value, its warning, and each cell's text, detail and shade."""
        return [
            (
                step.value,
                step.warning,
                [
                    (cell.text, cell.detail, round(cell.shade, 2))
                    for table in step.tables
                    for row in table.rows
                    for cell in row[1:]
                    if isinstance(cell, Cell)
                ],
            )
            for step in self.steps
        ]


Block = Heading | Text | Items | Table | Figure | Details | Slider | Custom


@dataclass(frozen=True)
class Section:
    """A part of the page that the menu links to, as `#anchor`."""

    anchor: str
    title: str
    blocks: Sequence[Block]


# With more stocks than this, their details are printed only if the reader opens them.
FEW_STOCKS = 4
# With more than this, even the list of their names is folded away.
MANY_STOCKS = 15


def folded(each: Sequence[Details]) -> list[Block]:
    """The blocks for the details of all stocks. Those of a lone stock are not folded at all."""
    if len(each) == 1:
        return list(each[0].blocks)
    if len(each) <= FEW_STOCKS:
        return list(each)
    bulky: list[Block] = [replace(details, is_bulky=True) for details in each]
    if len(each) <= MANY_STOCKS:
        return bulky
    return [Details(f"Detail for each of the {len(each)} stocks", bulky, is_bulky=True)]
