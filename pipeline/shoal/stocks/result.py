"""The fits of one stock and of a fishery."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from shoal.flags import Flag
from shoal.stocks.job import StockJob
from shoal.stocks.posterior import Posterior, StockDraws
from shoal.stocks.series.observations import StockSeries

PARAMETER_COLUMNS = ["species", "method", "quantity", "estimate", "lower", "upper", "ess", "rhat"]


@dataclass(frozen=True)
class StockFit:
    """`parameters` holds the stock's rows of parameters.csv; docs/output.md describes `tables`.

    There is no posterior after least squares alone, or if the fit failed, which a flag then says.
    """

    job: StockJob
    posterior: Posterior | None
    parameters: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    flags: tuple[Flag, ...]

    @property
    def series(self) -> StockSeries:
        """The catch and indices that were fitted."""
        return self.job.series

    @property
    def species(self) -> str:
        """The stock's name."""
        return self.series.species

    @property
    def draws(self) -> StockDraws | None:
        """The posterior as later stages use it."""
        return self.posterior.draws(self.species) if self.posterior else None


class StockFits(Mapping[str, StockFit]):
    """Fits by species. `flags` holds those given, from choosing the series, and the fits' own."""

    def __init__(self, fits: Mapping[str, StockFit], flags: list[Flag] | None = None) -> None:
        self._fits = dict(sorted(fits.items()))
        self.flags = [*(flags or ()), *(flag for fit in self.values() for flag in fit.flags)]

    def __getitem__(self, species: str) -> StockFit:
        return self._fits[species]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return f"StockFits({list(self)})"

    @property
    def parameters(self) -> pd.DataFrame:
        """The table of parameters.csv."""
        return self.tables["parameters"]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """`parameters` and the fits' other tables, each joined over the stocks."""
        parts: dict[str, list[pd.DataFrame]] = {"parameters": []}
        for fit in self.values():
            for name, table in ({"parameters": fit.parameters} | fit.tables).items():
                if not table.empty:
                    parts.setdefault(name, []).append(table)
        empty = [pd.DataFrame(columns=PARAMETER_COLUMNS)]
        return {name: pd.concat(each or empty, ignore_index=True) for name, each in parts.items()}
