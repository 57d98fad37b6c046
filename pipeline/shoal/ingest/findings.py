"""What is found on the way through the files, kept so that all of it is told at once."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice

from shoal.errors import InputError
from shoal.flags import FISHERY, Flag

MAX_OF_A_KIND = 10
_GUESSES = ("doubtful_series", "columns_in_step", "unread_file", "decimal_mark")


@dataclass
class Findings:
    """Problems, which stop a run, and flags, which do not. `accepted` is `input.accept`.

    `readings` says, by file or sheet, how it and each of its columns was taken. `suspicions` are
    held back until all tables are read: a series' name, the table that refuses it if one does,
    and how to say so.
    """

    accepted: tuple[str, ...] = ()
    problems: list[str] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    readings: dict[str, list[str]] = field(default_factory=dict)
    suspicions: list[tuple[str, str, Callable[["Findings"], None]]] = field(default_factory=list)

    @property
    def guesses(self) -> list[Flag]:
        """The flags of readings that may be wrong, and that only the user can confirm."""
        return [flag for flag in self.flags if flag.flag in _GUESSES]

    def note(self, source: str, reading: str) -> None:
        if reading not in (notes := self.readings.setdefault(source, [])):
            notes.append(reading)

    def left_out(self, source: str, flag: str, message: str) -> None:
        """Record what was passed over, both among the file's readings and as a flag."""
        self.note(source, message.removeprefix(source).lstrip(":, "))
        self.flag(flag, message)

    def absorb(self, other: "Findings") -> None:
        """Take over what a trial reading found, once it is known to be the right one."""
        for problem in other.problems:
            self.refuse(problem)
        self.flags += [flag for flag in other.flags if flag not in self.flags]
        self.suspicions += other.suspicions
        for source, readings in other.readings.items():
            for reading in readings:
                self.note(source, reading)

    def refuse(self, problem: str) -> None:
        if problem not in self.problems:
            self.problems.append(problem)

    def refuse_each(self, problems: Iterable[str], count: int) -> None:
        """Record the first few of `count` problems of one kind, and how many more there are."""
        shown = list(islice(problems, MAX_OF_A_KIND))
        if count > len(shown) > 0:
            shown[-1] += f" The same goes for {count - len(shown)} more."
        for problem in shown:
            self.refuse(problem)

    def flag(self, name: str, message: str, species: str = FISHERY) -> None:
        if (flag := Flag(species, name, message)) not in self.flags:
            self.flags.append(flag)

    def doubt(self, check: str, cause: str, remedy: str, species: str = FISHERY) -> None:
        """Refuse what is most likely a mistake, unless the settings accept it."""
        if check in self.accepted:
            self.flag(check, f"{cause} The settings accept this.", species)
        else:
            self.refuse(f"{cause} {remedy} If it is right, set input.accept: [{check}].")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an InputError and carry on after the block."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.refuse(problem)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)
