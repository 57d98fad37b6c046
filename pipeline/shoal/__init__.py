"""Calibration and estimation for mixed fisheries. docs/api.md describes the names exported here.

They are loaded on first use, so that `import shoal` and `shoal --help` are quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

# For editors and type checkers, which do not run `__getattr__`.
if TYPE_CHECKING:
    from shoal.assessment import assess as assess
    from shoal.errors import InputError as InputError
    from shoal.flags import Flag as Flag
    from shoal.fleets.aggregate import aggregate_fleets as aggregate_fleets
    from shoal.fleets.effective import EffectiveFleet as EffectiveFleet
    from shoal.ingest.data import FisheryData as FisheryData
    from shoal.ingest.data import read_data as read_data
    from shoal.interactions.advice import advise_interactions as advise_interactions
    from shoal.policy.advice import Advice as Advice
    from shoal.policy.advice import advise as advise
    from shoal.policy.fishery import Fishery as Fishery
    from shoal.policy.optima import mmey as mmey
    from shoal.policy.optima import mmsy as mmsy
    from shoal.policy.optima import open_access as open_access
    from shoal.policy.risk import Risk as Risk
    from shoal.policy.risk import risk_averse_mmey as risk_averse_mmey
    from shoal.policy.stock_advice import StockAdvice as StockAdvice
    from shoal.policy.stock_advice import advise_pool as advise_pool
    from shoal.policy.stock_advice import advise_stock as advise_stock
    from shoal.report.page import write_report as write_report
    from shoal.report.results import Results as Results
    from shoal.settings import Settings as Settings
    from shoal.settings.file import load_settings as load_settings
    from shoal.simulation import simulate_fishery as simulate_fishery
    from shoal.solve.kinds import solve_case as solve_case
    from shoal.stocks.batch import fit_stocks as fit_stocks
    from shoal.stocks.posterior import StockDraws as StockDraws
    from shoal.stocks.result import StockFit as StockFit
    from shoal.stocks.result import StockFits as StockFits
    from shoal.stocks.store import load_fit as load_fit

__version__ = "0.2.0"

_EXPORTS = {
    "errors": ("InputError",),
    "flags": ("Flag",),
    "settings": ("Settings",),
    "settings.file": ("load_settings",),
    "ingest.data": ("FisheryData", "read_data"),
    "stocks.batch": ("fit_stocks",),
    "stocks.posterior": ("StockDraws",),
    "stocks.result": ("StockFit", "StockFits"),
    "stocks.store": ("load_fit",),
    "fleets.aggregate": ("aggregate_fleets",),
    "fleets.effective": ("EffectiveFleet",),
    "policy.advice": ("Advice", "advise"),
    "policy.stock_advice": ("StockAdvice", "advise_pool", "advise_stock"),
    "policy.fishery": ("Fishery",),
    "interactions.advice": ("advise_interactions",),
    "policy.optima": ("mmey", "mmsy", "open_access"),
    "policy.risk": ("Risk", "risk_averse_mmey"),
    "report.page": ("write_report",),
    "report.results": ("Results",),
    "assessment": ("assess",),
    "simulation": ("simulate_fishery",),
    "solve.kinds": ("solve_case",),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}


def _load(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'shoal' has no attribute '{name}'")
    return getattr(importlib.import_module(f"shoal.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*sorted(_MODULE_OF), "__version__"]


# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)
    __getattr__ = _load
