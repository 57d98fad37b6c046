"""All that a run found, which is all that the report draws on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings import Settings
from shoal.stocks.result import StockFit


@dataclass(frozen=True, repr=False)
class Results:
    """A fishery's data, fits and advice.

    `tables` holds every stage's tables by the name of their CSV file, those of the fits included.
    `flags` holds every stage's flags, and `provenance` the run's manifest.
    """

    data: FisheryData
    settings: Settings
    fits: Mapping[str, StockFit]
    tables: Mapping[str, pd.DataFrame]
    flags: Sequence[Flag]
    provenance: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Results(stocks={list(self.fits)}, tables={list(self.tables)})"
