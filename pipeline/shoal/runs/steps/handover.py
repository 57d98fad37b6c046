"""What the steps hand to each other.

Tables are written as CSV for people, and whole results as pickles, which keep them exactly. Every
key holds the software's hash, so no pickle is read by another version, and kept runs contain none.
"""

import pickle
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shoal.files import write_table
from shoal.flags import Flag
from shoal.runs.receipts import keeping
from shoal.runs.workspace import PlannedCase, Workspace

if TYPE_CHECKING:
    import pandas as pd

    from shoal.stocks.result import StockFits

PICKLE = "result.pickle"


def hand_on(
    workspace: Workspace,
    case: PlannedCase,
    stage: str,
    result: object,
    tables: Mapping[str, "pd.DataFrame"],
    texts: Mapping[str, str] | None = None,
) -> None:
    """Write a stage's output: its result, tables by their names, and texts by their files'."""
    with keeping(workspace.stage(case, stage), case.key(stage), workspace.folder) as folder:
        (folder / PICKLE).write_bytes(pickle.dumps(result))
        for name, table in tables.items():
            write_table(table, folder / f"{name}.csv")
        for name, text in (texts or {}).items():
            (folder / name).write_text(text, encoding="utf-8")


def taken(workspace: Workspace, case: PlannedCase, stage: str) -> Any:
    """The result that a stage handed on."""
    return unpickled(workspace.result(case, stage))


def unpickled(folder: Path) -> Any:
    """The result in a folder that has been verified."""
    return pickle.loads((folder / PICKLE).read_bytes())


def fits_of(workspace: Workspace, keys: Mapping[str, str], flags: Sequence[Flag]) -> "StockFits":
    """The fits with these keys, by species, and the flags from choosing their series."""
    from shoal.stocks.result import StockFits
    from shoal.stocks.store import load_fit

    fits = {species: load_fit(workspace.fit_folder(key)) for species, key in keys.items()}
    return StockFits(fits, list(flags))


def flag_table(flags: Sequence[Flag]) -> "pd.DataFrame":
    """The table of flags.csv."""
    import pandas as pd

    return pd.DataFrame(list(flags), columns=Flag._fields)
