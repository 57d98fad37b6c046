"""The kinds of problem that follow Tromeur and Doyen (2016)."""

from dataclasses import replace
from typing import Any

import numpy as np

from shoal.errors import InputError
from shoal.policy import incentives, optima
from shoal.policy.scan import local_maxima
from shoal.solve.inputs import FisheryInputs, Kind, NonNegative, Positive
from shoal.solve.state import STATE, describe


class PointInputs(FisheryInputs):
    effort: NonNegative | None = None


class FloorInputs(FisheryInputs):
    floor: Positive


class DiscountInputs(FisheryInputs):
    delta: NonNegative


class EffortInputs(FisheryInputs):
    effort: NonNegative


def at_effort(inputs: EffortInputs | PointInputs) -> dict[str, Any]:
    assert inputs.effort is not None
    fishery, effort = inputs.fishery(), np.array([inputs.effort])
    return describe(fishery, effort, *STATE) | {
        "revenue": fishery.price[0] @ fishery.fleet_catch(effort)[0],
        "total_cost": inputs.cost * inputs.effort,
        "catch": fishery.catch(effort)[0],
        "biomass": fishery.biomass(effort)[0],
    }


def reference_points(inputs: PointInputs) -> dict[str, Any]:
    fishery = inputs.fishery()
    by_weight = replace(fishery, price=np.ones_like(fishery.price)).with_cost(0.0)
    gear = incentives.balanced(fishery)
    return {
        "species": {
            "e_msy": fishery.e_msy[0],
            "x_msy": fishery.bmsy[0],
            "msy": (fishery.fmsy * fishery.bmsy)[0],
            "e_collapse": fishery.e_collapse[0],
            "e_mey": optima.species_mey(fishery)[0],
        },
        "mmsy": describe(fishery, optima.mmsy(fishery), *STATE)
        | {"local_maxima": local_maxima(by_weight)},
        "mmey": describe(fishery, optima.mmey(fishery), *STATE)
        | {"local_maxima": local_maxima(fishery)},
        "open_access": {"effort": optima.open_access(fishery)[0]},
        "maximin": describe(
            fishery, optima.maximin(fishery), "effort", "total_catch", "profit", "shannon"
        ),
        "sustainable_cost": {
            name: values[0]
            for name, values in incentives.sustainable_cost(fishery)._asdict().items()
        },
        "price_incentives": {
            "d_effort_d_price": incentives.price_response(fishery)[0],
            "price_cap": incentives.price_caps(fishery)[0],
        },
        "balanced": {"q": gear.q[0], "effort": optima.maximin(gear)[0]},
    } | ({} if inputs.effort is None else {"at_effort": at_effort(inputs)})


def biomass_floor(inputs: FloorInputs) -> dict[str, Any]:
    fishery = inputs.fishery()
    if inputs.floor > (most := (fishery.K / fishery.bmsy).min()) * (1 + 1e-12):
        raise InputError(
            f"inputs.floor: {inputs.floor:g} times the biomass at MSY is more than an unfished "
            f"stock holds. Use at most {most:.6g}."
        )
    cap = optima.effort_cap(fishery, inputs.floor)
    return describe(fishery, optima.mmey(fishery, cap), *STATE) | {"effort_cap": cap[0]}


def discounted_mey(inputs: DiscountInputs) -> dict[str, Any]:
    fishery = inputs.fishery()
    stationary, effort = local_maxima(fishery, inputs.delta), optima.mmey(fishery)
    if effort[0] > 0:
        effort = stationary[stationary >= effort[0] * (1 - 1e-9)][:1]
    state = describe(fishery, effort, "effort", "profit", "deviation_pct")
    return state | {"stationary_efforts": stationary}


KINDS = {
    "reference_points": Kind(PointInputs, reference_points),
    "at_effort": Kind(EffortInputs, at_effort),
    "biomass_floor": Kind(FloorInputs, biomass_floor),
    "discounted_mey": Kind(DiscountInputs, discounted_mey),
}
