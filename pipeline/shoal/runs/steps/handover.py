"""What the steps of the workflow hand to each other through the workspace and the cache.

These are pickles, which keep tables exactly as they were. Their keys hold the software's hash,
so none is ever read by another version, and kept runs contain none.
"""

import os
import pickle
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from shoal.files import replacing
from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings import Settings

DATA, FINDINGS = "data.pickle", "findings.pickle"


@dataclass(frozen=True)
class AdviceTask:
    """All that advice depends on besides the fits, which the plan names."""

    data: FisheryData
    settings: Settings


@dataclass(frozen=True)
class Tables:
    """Tables and flags, or else why there are none: the input's `problems`, or Shoal's `fault`."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    points: pd.DataFrame | None = None
    problems: tuple[str, ...] = ()
    fault: str = ""


def save(content: object, path: Path) -> None:
    """Write a pickle that is whole or absent, even after a loss of power."""
    with replacing(path) as draft, draft.open("wb") as file:
        pickle.dump(content, file)
        file.flush()
        os.fsync(file.fileno())


def load(path: Path) -> Any:
    """Read what `save` wrote."""
    return pickle.loads(path.read_bytes())
