"""All that one stock's fit depends on, so that it is refitted only when that changes."""

import json
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from shoal.errors import InputError
from shoal.flags import Flag
from shoal.settings import Settings
from shoal.settings.stocks import DiagnosticSettings, McmcSettings, StockSettings
from shoal.stocks.model_choice import resolved
from shoal.stocks.series.observations import Index, StockSeries

if TYPE_CHECKING:
    from shoal.ingest.data import FisheryData

METHODS = ("lsq", "mcmc")


@dataclass(frozen=True)
class StockJob:
    """All that one stock's fit depends on. `stock` always names its model and growth.

    `outside` holds the columns of an outside assessment, if one stands in for the fit.
    """

    series: StockSeries
    stock: StockSettings
    mcmc: McmcSettings
    diagnostics: DiagnosticSettings
    seed: int
    methods: tuple[str, ...] = METHODS
    outside: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stock", resolved(self.stock))

    def to_json(self) -> str:
        """The same text for the same job."""
        sections = {"stock": self.stock, "mcmc": self.mcmc, "diagnostics": self.diagnostics}
        tree = {name: section.model_dump(mode="json") for name, section in sections.items()}
        others = {"seed": self.seed, "methods": self.methods, "outside": self.outside}
        return json.dumps({"series": asdict(self.series)} | tree | others, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "StockJob":
        """The inverse of `to_json`. A job that names no model was stored when all were basic."""
        tree = json.loads(text)
        series = _with_tuples(tree["series"])
        series["indices"] = tuple(Index(**_with_tuples(index)) for index in series["indices"])
        return cls(
            StockSeries(**series),
            StockSettings.model_validate({"model": "basic"} | tree["stock"]),
            McmcSettings.model_validate(tree["mcmc"]),
            DiagnosticSettings.model_validate(tree["diagnostics"]),
            tree["seed"],
            tuple(tree["methods"]),
            tree["outside"],
        )


def stock_jobs(
    data: "FisheryData", settings: Settings, methods: tuple[str, ...] = METHODS
) -> tuple[dict[str, StockJob], list[Flag]]:
    """A job for each stock that can be fitted, and the flags from choosing their series."""
    # Reading a stored job needs none of these, and should not wait for them.
    from shoal.stocks.external_assessment import outside_draws
    from shoal.stocks.priors.defaults import stock_priors
    from shoal.stocks.selection import select_series

    if not methods or set(methods) - set(METHODS):
        raise InputError(f"methods: expected 'lsq', 'mcmc' or both, not {methods!r}.")
    selection, jobs = select_series(data, settings), {}
    for species, series in selection.series.items():
        stock, outside = selection.settings[species], None
        if series.indices:
            for growth in stock.growth:
                stock_priors(series, stock, growth)  # refuses bad priors before any work starts
        else:
            rows = data.assessment[data.assessment["species"] == species]
            outside = outside_draws(rows, series, stock)
        common = (settings.mcmc, settings.diagnostics, settings.seed, tuple(methods))
        jobs[species] = StockJob(series, stock, *common, outside)
    return jobs, selection.flags


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(v) if isinstance(v, list) else v for name, v in fields.items()}
