"""Settings that say how to read the input."""

import codecs
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from shoal.settings.base import StrictModel, Whole

Name = Annotated[str, Field(min_length=1)]
TableName = Literal[
    "catch",
    "landings",
    "discards",
    "revenue",
    "effort",
    "index",
    "se",
    "price",
    "cost",
    "total_cost",
    "cost_per_effort",
    "priors",
    "deflator",
    "assessment",
    "ignore",
]
Doubt = Literal["similar_names", "totals", "unit_jump"]


def _as_list(value: object) -> object:
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each).lower() if isinstance(each, bool) else each for each in values]


Texts = Annotated[list[str], BeforeValidator(_as_list)]


def _known_encoding(name: str) -> str:
    try:
        codecs.lookup(name)
        "text".encode(name)
    except LookupError:
        raise ValueError("expected an encoding such as utf-8, cp1251 or shift_jis") from None
    return name


class Reading(StrictModel):
    """What can be set for all files, or for one under `files`."""

    columns: dict[str, Name] = Field(default_factory=dict)
    """Your headings and the column that each one is, or `ignore`, or `part` to add up over it:
    `{Peso: catch}`. `column 3` stands for the third. Headings given one amount are added up."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. By default the file's own numbers show it."""
    dates: Literal["day-first", "month-first"] | None = None
    """How to read 01/02/2024. By default the file's other dates show it."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The encoding of text files, where it is not UTF-8, UTF-16 or Windows-1252."""
    missing: list[str] = Field(default_factory=list)
    """Further marks for an unknown value, such as `[-999, conf]`."""
    sum_rows: bool = False
    """Add up rows of catch, effort or total costs of the same period and names, as in a logbook."""
    infer: bool = True
    """Infer prices from revenue, CVs from errors, units from titles, fleets from common names, and
    totals from numbers, and read discards and files named in other languages. If false, these are
    read only where other settings say so."""


class Pivot(StrictModel):
    """A long table whose rows hold different quantities."""

    names: Name
    """The heading of the column that names each row's quantity."""
    values: Name | None = None
    """The heading of the column of values, unless there is a column for each year."""


class FileSettings(Reading):
    """How to read one file or sheet."""

    table: TableName | None = None
    """Which table it holds, or `ignore`. By default its name says."""
    species: Name | None = None
    """The species of all its rows, where it has no such column."""
    fleet: Name | None = None
    """The fleet of all its rows, where it has no such column."""
    index: Name | None = None
    """The name of its index, where it has no such column."""
    wide: Literal["species", "fleet", "index", "quarter", "part"] | None = None
    """What the headings of a wide table name (the lower of two rows), or `part` to add them up.
    By default they or the other tables show it."""
    header: Annotated[Whole, Field(ge=1)] | None = None
    """The number of the row that holds the headings. By default their words show it."""
    keep: dict[str, Texts] = Field(default_factory=dict)
    """Read only the rows with one of these values under each heading: `{Area: ["27.8*"]}`."""
    drop: dict[str, Texts] = Field(default_factory=dict)
    """Leave out the rows with one of these values under any heading: `{Country: [EU]}`."""
    fill_down: Texts | None = None
    """The headings under which a blank cell repeats the one above it."""
    pivot: Pivot | None = None
    """Make a column of each quantity in a long table. `columns` can then map their names."""
    skip_blanks: bool = False
    """A blank part, such as one country's catch, adds nothing. By default its total is unknown."""
    unit: Name | None = None
    """The unit of its values, such as `kg` or `EUR/kg`, in place of any that it states."""


class Renaming(StrictModel):
    """Names to replace in every table, each as `{old: new}`."""

    species: dict[str, Name] = Field(default_factory=dict)
    """Species to rename: `{HKE: hake}`."""
    fleet: dict[str, Name] = Field(default_factory=dict)
    """Fleets to rename."""
    index: dict[str, Name] = Field(default_factory=dict)
    """Indices to rename."""


class Grouping(StrictModel):
    """Names to pool after renaming, each as `{group: [members]}`."""

    species: dict[str, list[Name]] = Field(default_factory=dict)
    """Species to assess as one stock: `{flatfish: [sole, plaice]}`."""
    fleet: dict[str, list[Name]] = Field(default_factory=dict)
    """Fleets to treat as one. Their effort must be in the same unit."""


class InputSettings(Reading):
    """How the files map onto Shoal's tables."""

    files: dict[str, FileSettings] = Field(default_factory=dict)
    """Settings of single files or sheets, by name (with or without extension; `*` matches all)."""
    prefer: list[Name] = Field(default_factory=list)
    """Files whose rows win where two files conflict, the strongest first."""
    rename: Renaming = Renaming()
    """Names to replace in every table."""
    group: Grouping = Grouping()
    """Species or fleets to pool."""
    first_year: Whole | None = None
    """Leave out earlier years of every series."""
    last_year: Whole | None = None
    """Leave out later years of every series."""
    accept: list[Doubt] = Field(default_factory=list)
    """Checks that give a flag in place of an error, for data that you know to be right."""
    bemtool_species: list[Name] | None = None
    """The species that BEMTOOL's economic file calls S1, S2 and so on, in that order."""

    def for_file(self, *names: str) -> FileSettings:
        """The settings of a file or sheet known by any of `names`. Later entries win."""
        merged = self.model_dump(include=set(Reading.model_fields))
        for pattern, own in self.files.items():
            if matches(pattern, *names):
                columns = merged["columns"] | own.columns
                merged |= own.model_dump(exclude_unset=True) | {"columns": columns}
        return FileSettings.model_validate(merged)


def matches(pattern: str, *names: str) -> bool:
    """Whether a file name or pattern from the settings stands for any of `names`."""
    wanted = pattern.casefold()
    return any(wanted == n.casefold() or fnmatchcase(n.casefold(), wanted) for n in names)


class Units(StrictModel):
    """Units of the results. Values whose file states another unit are converted to them."""

    catch: str = "catch units"
    """Unit of catch and biomass, such as `t`. By default the one that the catch table states."""
    effort: str = "effort units"
    """Unit of effort, such as `days`. It is a label: effort is never converted."""
    money: str = "money units"
    """Unit of money, such as `EUR`. Thousands and millions are converted, currencies are not."""
