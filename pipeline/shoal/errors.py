"""The error that users can fix, and help in wording it."""

import difflib
from collections.abc import Iterable

MAX_PROBLEMS_SHOWN = 40


class InputError(ValueError):
    """Bad data or settings.

    Attributes:
        problems: One text for each, which names the file, place, cause and remedy.

    Example:
        >>> try:
        ...     shoal.read_data("data/raw")
        ... except shoal.InputError as error:
        ...     print(error.problems[0])
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        hidden = len(self.problems) - MAX_PROBLEMS_SHOWN
        more = [f"... and {hidden} more problems."] if hidden > 0 else []
        return "\n".join([*self.problems[:MAX_PROBLEMS_SHOWN], *more])


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most resembles, ignoring case; None if none is close."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or else the choices."""
    choices = list(known)
    if match := nearest(word, choices):
        return f"Did you mean '{match}'?"
    shown = ", ".join(choices[:20]) + (", ..." if len(choices) > 20 else "")
    return f"Choose from: {shown}."
