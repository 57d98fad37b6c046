"""All that a run found, which is all that the report draws on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import pandas as pd

from shoal.flags import Flag
from shoal.ingest.data import FisheryData
from shoal.settings import Settings
from shoal.stocks.result import StockFit, stock_summaries
from shoal.wording import listed, notebook_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Results:
    """A fishery's data, fits and advice, from `assess`.

    Attributes:
        data: The tables that were read.
        settings: Those of the run.
        fits: By species.
        tables: Every stage's tables by the name of their CSV file, those of the fits included.
        flags: Every stage's flags.
        provenance: The run's manifest.

    Example:
        >>> results = shoal.assess("data/raw")  # doctest: +SKIP
        >>> results.summary(), results.plot("kobe")  # doctest: +SKIP
    """

    data: FisheryData
    settings: Settings
    fits: Mapping[str, StockFit]
    tables: Mapping[str, pd.DataFrame]
    flags: Sequence[Flag]
    provenance: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        from shoal.policy.advice import in_brief  # it loads numba, which the pages do not need

        title = f"Results for {listed(self.fits, 4) if self.fits else 'no stock'}"
        return "\n  ".join([title, *in_brief(self.tables, self.flags)])

    def _repr_html_(self) -> str:
        # Three digits would round the year, which the action gives anyway.
        return notebook_html(self, self.summary().drop(columns="advice_year", errors="ignore"))

    def summary(self) -> pd.DataFrame:
        """A row for each stock: its status and MSY, its advised catch and that advice's `level`."""
        status = stock_summaries(self.fits)
        if "verdict" not in self.tables:
            return status
        verdicts = self.tables["verdict"].query("species != ''").set_index("species")
        names = {"year": "advice_year", "recent": "recent_catch", "advised": "advised_catch"}
        return status.join(verdicts[[*names, "level"]].rename(columns=names), how="outer")

    def plot(self, kind: str | None = None, species: str | None = None) -> "Figure":
        """Draw the fishery, or one of its stocks.

        Args:
            kind: "status" (the default), "kobe", "trajectory", "advice", "projections" or
                "effort". With one stock, also any kind of `StockFit.plot`, and its default.
            species: The stock to draw alone.

        Returns:
            A matplotlib figure, as from `StockFit.plot`.

        Example:
            >>> results.plot("retrospective", species="hake")  # doctest: +SKIP
        """
        from shoal.plots.fishery import plot_results  # matplotlib is slow to import

        return plot_results(self, kind, species)


def without_data(tables: Mapping[str, pd.DataFrame], fits: Mapping[str, StockFit]) -> Results:
    """Results for the parts of the report that read only tables and fits. No unit has a name."""
    names = [each.name for each in fields(FisheryData) if each.type is pd.DataFrame]
    empty: dict[str, Any] = dict.fromkeys(names, pd.DataFrame())
    return Results(FisheryData(**empty, flags=()), Settings(), fits, tables, ())
