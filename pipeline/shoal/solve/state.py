"""The equilibrium of a single draw at one effort, under the names that results use."""

from typing import Any

from shoal.arrays import Floats
from shoal.policy.diversity import shannon, simpson
from shoal.policy.fishery import Fishery

STATUS = ("deviation_pct", "overharvested", "extinct")
STATE = ("effort", "total_catch", "profit", *STATUS, "shannon")


def describe(fishery: Fishery, effort: Floats, *names: str) -> dict[str, Any]:
    """The named quantities at effort (1,)."""
    biomass = fishery.biomass(effort)
    quantities = {
        "effort": effort,
        "total_catch": fishery.catch(effort).sum(axis=1),
        "profit": fishery.profit(effort),
        "deviation_pct": 100 * (biomass / fishery.bmsy - 1),
        "overharvested": fishery.is_overharvested(effort),
        "extinct": fishery.is_extinct(effort),
        "shannon": shannon(biomass),
        "simpson": simpson(biomass),
    }
    return {name: quantities[name][0] for name in names}
