"""What a page is made of. Every string is plain text, and is escaped when it is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from shoal.report.charts.marks import Chart
from shoal.report.charts.scene import Scene

Tone = Literal["", "lead", "note", "pass", "warn", "fail"]


class Link(NamedTuple):
    """An address that starts with # is a place in the report, from whichever page."""

    text: str
    address: str


class Cell(NamedTuple):
    """A value with its band in small print.

    `shade`, from 0 to 1, tints it as a risk. A `tag` on a row's first cell marks out the row.
    A `scene` is a small picture in place of the text.
    """

    text: str
    detail: str = ""
    tone: Tone = ""
    shade: float = 0.0
    address: str = ""
    tag: str = ""
    scene: Scene | None = None

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


Cells = list[list[Cell | str]]


@dataclass(frozen=True)
class Heading:
    """The title of a part of a section."""

    text: str
    anchor: str = ""


@dataclass(frozen=True)
class Text:
    """A paragraph, which `opening` begins in bold. The tones of a verdict put it in a box."""

    text: str
    tone: Tone = ""
    opening: str = ""
    links: Sequence[Link] = ()


@dataclass(frozen=True)
class Items:
    """A list of short paragraphs."""

    items: Sequence[Text]


@dataclass(frozen=True)
class Table:
    """Rows that are named by their first cell. The last `prose` columns hold sentences.

    A dense table has its small print beside the values, rather than under them.
    """

    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    note: str = ""
    prose: int = 0
    is_dense: bool = False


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
class Beside:
    """Figures and tables that stand side by side where there is room."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Badges:
    """A line of verdicts, and how to read them."""

    opening: str
    badges: Sequence[Cell]
    note: str = ""


@dataclass(frozen=True)
class Details:
    """Blocks that open on a click, and are printed only if open."""

    summary: str
    blocks: Sequence["Block"]
    remark: str = ""
    anchor: str = ""
    is_open: bool = False


@dataclass(frozen=True)
class Custom:
    """A template of its own from templates/, for what the other blocks cannot say."""

    template: str
    values: Mapping[str, Any]


class SliderStep(NamedTuple):
    """One position of a slider: its value in words, any warning, and the tables there."""

    value: str
    warning: str
    tables: Sequence[Table]


@dataclass(frozen=True)
class Slider:
    """Tables that follow a slider. All steps have the same layout; paper shows step `start`."""

    name: str
    label: str
    steps: Sequence[SliderStep]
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


Block = Heading | Text | Items | Badges | Table | Figure | Beside | Details | Slider | Custom


@dataclass(frozen=True)
class Section:
    """A part of the page that the menu links to, as `#anchor`. A `remark` folds it, and says what
    it holds."""

    anchor: str
    title: str
    blocks: Sequence[Block]
    remark: str = ""


# With more stocks than this, their parts start folded.
MANY_STOCKS = 15


def folded(each: Sequence[Details]) -> list[Block]:
    """The blocks for the details of all stocks. Those of a lone stock are not folded at all."""
    if len(each) == 1:
        return list(each[0].blocks)
    if len(each) <= MANY_STOCKS:
        return list(each)
    return [Details(f"Detail for each of the {len(each)} stocks", each)]
