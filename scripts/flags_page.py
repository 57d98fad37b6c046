"""Writes docs/flags.md from the registry of flags: python scripts/flags_page.py"""

from pathlib import Path

from shoal.flags.registry import REGISTRY

PAGE = Path(__file__).resolve().parent.parent / "docs" / "flags.md"
OPENING = """# Flags

`flags.csv` has a line for all that a reader should know, with the details of the case.
This page is written by `scripts/flags_page.py`.
"""
TITLES = {
    "fail": "The result cannot carry advice",
    "warn": "The result needs care",
    "note": "What was done",
}


def table(weight: str) -> str:
    """Notes only record what was done, so they are listed without remedies."""
    columns = ["meaning"] if weight == "note" else ["meaning", "remedy"]
    rows = [
        " | ".join([f"| `{name}`", *(getattr(kind, column) for column in columns)]) + " |"
        for name, kind in sorted(REGISTRY.items())
        if kind.weight == weight
    ]
    header = [f"| flag | {' | '.join(columns)} |", "|---" * (len(columns) + 1) + "|"]
    return "\n".join([f"## {TITLES[weight]} (`{weight}`)", "", *header, *rows])


def page() -> str:
    """The text of the page."""
    return "\n\n".join([OPENING.strip(), *map(table, TITLES)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
