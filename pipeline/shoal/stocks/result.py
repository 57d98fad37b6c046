"""The fits of one stock and of a fishery."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from shoal.errors import InputError
from shoal.flags import Flag
from shoal.seeds import generator
from shoal.stocks.job import StockJob
from shoal.stocks.posterior import Posterior, StockDraws
from shoal.stocks.refit import Refit
from shoal.stocks.series.observations import StockSeries
from shoal.wording import listed, notebook_html, number

if TYPE_CHECKING:
    from lmfit.minimizer import MinimizerResult
    from matplotlib.figure import Figure

    from shoal.stocks.alternatives import Alternative

_HEADLINES = {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy", "msy": "MSY"}
PARAMETER_COLUMNS = ["species", "method", "quantity", "estimate", "lower", "upper", "ess", "rhat"]


@dataclass(frozen=True, repr=False)
class StockFit:
    """The fit of one stock, from `fit_stocks` or `load_fit`.

    Attributes:
        job: The series and the settings that were fitted.
        posterior: None after least squares alone, or if the fit failed, which a flag then says.
        parameters: The stock's rows of parameters.csv.
        tables: Its other tables by name, as in docs/output.md.
        flags: What to know before trusting its numbers.
        refits: Draws without an index, or under one growth model. See `alternatives`.

    Example:
        >>> fit = shoal.load_fit("results/stocks/hake")  # doctest: +SKIP
        >>> fit.summary().loc["msy"]  # doctest: +SKIP
    """

    job: StockJob
    posterior: Posterior | None
    parameters: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    flags: tuple[Flag, ...]
    refits: dict[str, Refit] = field(default_factory=dict)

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
        return self.posterior.draws(self.species, self.series) if self.posterior else None

    def summary(self) -> pd.DataFrame:
        """Estimates and 95% intervals by quantity: those of MCMC, or else of least squares."""
        methods = self.parameters["method"]
        best = next((m for m in ("mcmc", "outside", "lsq") if (methods == m).any()), "equilibrium")
        return self.parameters[methods == best].drop(columns="species").set_index("quantity")

    def plot(self, kind: str | None = None) -> "Figure":
        """Draw the fit.

        Args:
            kind: "trajectory" (the default), "kobe", "fit" (to the indices), "residuals",
                "production", "priors", "retrospective", "hindcast", or "data" (the default
                without a posterior).

        Returns:
            A matplotlib figure in your own style, to change through its `axes` and to save with
            `savefig`. Jupyter shows it. pyplot does not know of it.

        Example:
            >>> fit.plot("kobe").savefig("kobe.pdf")  # doctest: +SKIP
        """
        from shoal.plots.stock import plot_fit  # matplotlib is slow to import

        return plot_fit(self, kind)

    def alternatives(self, count: int = 500) -> "list[Alternative]":
        """The posterior under each moved prior, without each refitted index, and by growth model.

        Args:
            count: The number of draws in each.

        Returns:
            The alternatives. There are none for an outside assessment, or without a posterior.
        """
        from shoal.stocks.alternatives import alternatives  # loading a fit needs no priors

        if self.posterior is None or self.job.outside:
            return []
        size = float(self.parameters["ess"].min())
        return alternatives(self.job, self.posterior, size, self.refits, count)

    def lmfit_result(self) -> "MinimizerResult":
        """lmfit's own result of the least-squares fit, which is repeated for the purpose."""
        from shoal.stocks.least_squares.fit import lmfit_result
        from shoal.stocks.least_squares.priors import least_squares_priors

        if self.job.outside:
            raise InputError(f"{self.species}: an outside assessment has no least-squares fit.")
        rng = generator(self.job.seed, self.species, "least squares")
        return lmfit_result(self.series, least_squares_priors(self.series, self.job.stock), rng)

    def lmfit_report(self) -> str:
        """lmfit's report on `lmfit_result`. Prefer the profile intervals in `parameters`."""
        from lmfit import fit_report

        return str(fit_report(self.lmfit_result()))

    def _repr_html_(self) -> str:
        return notebook_html(self)

    def __repr__(self) -> str:
        summary, years = self.summary(), self.series.years
        method = summary["method"].iloc[0] if len(summary) else "no estimates"
        lines = [f"StockFit of {self.species}, {years[0]}-{years[-1]} ({method})"]
        for name, title in _HEADLINES.items():
            if name in summary.index:
                middle, low, high = summary.loc[name, ["estimate", "lower", "upper"]]
                interval = "" if pd.isna(low) else f" ({number(low)} to {number(high)})"
                lines.append(f"  {title:<7}{number(middle)}{interval}")
        if self.flags:
            lines.append(f"  Flags: {listed(dict.fromkeys(flag.flag for flag in self.flags))}")
        return "\n".join(lines)


def stock_summaries(fits: Mapping[str, StockFit]) -> pd.DataFrame:
    """The table of `StockFits.summary`, which is blank where a fit lacks an estimate."""
    rows = [
        fit.summary().reindex(list(_HEADLINES))[["estimate", "lower", "upper"]].to_numpy().ravel()
        for fit in fits.values()
    ]
    columns = [name + end for name in _HEADLINES for end in ("", "_lower", "_upper")]
    return pd.DataFrame(rows, pd.Index(list(fits), name="species"), columns, dtype=float)


class StockFits(Mapping[str, StockFit]):
    """The `StockFit` of each species, from `fit_stocks`.

    Args:
        fits: By species.
        flags: Those from choosing the series. The attribute `flags` adds the fits' own.

    Example:
        >>> fits = shoal.fit_stocks(shoal.read_data("data"))  # doctest: +SKIP
        >>> fits["hake"].summary()  # doctest: +SKIP
    """

    def __init__(self, fits: Mapping[str, StockFit], flags: list[Flag] | None = None) -> None:
        self._fits = dict(sorted(fits.items()))
        self.flags = [*(flags or ()), *(flag for fit in self.values() for flag in fit.flags)]

    def __getitem__(self, species: str) -> StockFit:
        return self._fits[species]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def _repr_html_(self) -> str:
        return notebook_html(self, self.summary())

    def __repr__(self) -> str:
        return f"StockFits of {listed(self) if self else 'no stock'}"

    def summary(self) -> pd.DataFrame:
        """A row for each stock: B/Bmsy, F/Fmsy and MSY, each with its 95% interval."""
        return stock_summaries(self)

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
