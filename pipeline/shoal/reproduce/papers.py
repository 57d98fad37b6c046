"""The papers that can be reproduced."""

import importlib
from pathlib import Path

from shoal.errors import InputError, suggestion

# Each module has a function reproduce(folder).
PAPERS = {
    "tromeur-doyen": "tromeur_doyen",
    "tarizzo": "tarizzo",
    "querou-tomini": "querou_tomini",
    "blanz": "blanz",
}


def chosen_papers(names: list[str]) -> list[str]:
    """These papers, or all if none is named. Raises InputError for an unknown one."""
    for name in names:
        if name not in PAPERS:
            raise InputError(f"No paper is called '{name}'. {suggestion(name, PAPERS)}")
    return list(dict.fromkeys(names or PAPERS))


def reproduce_paper(name: str, out: Path) -> Path:
    """Write one paper's figures and tables into a folder of its name under `out`."""
    folder = out / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Choose another --out.") from None
    importlib.import_module(f"shoal.reproduce.{PAPERS[name]}").reproduce(folder)
    return folder
