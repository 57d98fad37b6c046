"""Calibration and estimation for mixed fisheries. docs/api.md describes the names exported here.

They are loaded on first use, so that `import shoal` and `shoal --help` are quick.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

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
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'shoal' has no attribute '{name}'")
    return getattr(importlib.import_module(f"shoal.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
