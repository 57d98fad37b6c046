"""Which quota stops each fleet first: the "Fcube" method of Ulrich et al. (2011)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.policy.forecast.fleet_forecast import FleetForecast


@dataclass(frozen=True)
class Quotas:
    """Each species' quota (species,), and its parts for the steered fleets (species, fleet).

    `background` (species, fleet) holds the parts of the other fleets.
    """

    total: Floats
    by_fleet: Floats
    background: Floats

    @classmethod
    def shared(
        cls, forecast: FleetForecast, total: Floats, given: Mapping[str, Mapping[str, float]]
    ) -> "Quotas":
        """Fleets without a given share divide the rest by their catch in the reference years."""
        fleet, steered = forecast.fleet, len(forecast.fleet.fleets)
        names, catch = fleet.books.fleets, fleet.books.removals
        stated = np.array(
            [[given.get(s, {}).get(name, np.nan) for name in names] for s in fleet.stocks.species]
        )
        named = np.array([sum(given.get(s, {}).values()) for s in fleet.stocks.species])
        others = np.where(np.isnan(stated), catch, 0.0)
        rest = np.maximum(1 - named, 0.0)[:, None] * ratio(others, others.sum(axis=1)[:, None], 0.0)
        parts = total[:, None] * np.where(np.isnan(stated), rest, stated)
        return cls(total, parts[:, :steered], parts[:, steered:])


def efforts_at_quota(forecast: FleetForecast, quotas: Quotas, fleet: int) -> Floats:
    """The multiple of its effort (draw, species) at which one fleet has caught each of its quotas.

    It is infinite for a species that the fleet does not catch.
    """
    alone = np.arange(len(forecast.fleet.fleets)) == fleet
    rate = forecast.yearly[forecast.advice_year].harvest_rate(alone)
    return ratio(quotas.by_fleet[:, fleet], rate * forecast.at_advice_year.outlook.biomass, np.inf)


class Choke(NamedTuple):
    """The species that most often stops the fleets, how often, and where any quota stops them."""

    species: str
    chance: float
    effort: float


def first_choke(forecast: FleetForecast, quotas: Quotas) -> Choke:
    """The effort is each fleet's median multiple of today's. Fleets weigh by their catch today."""
    fleet, stop = forecast.fleet, 0.0
    chances = np.zeros(len(fleet.stocks.species))
    for at, share in enumerate(fleet.catch_shares):
        efforts = efforts_at_quota(forecast, quotas, at)
        chances += share * choke_chances(efforts).mean(axis=0)
        stop += share * float(np.median(first_and_last(efforts, forecast.effort_now)[0]))
    return Choke(fleet.stocks.species[chances.argmax()], float(chances.max()), stop)


def choke_chances(efforts: Floats) -> Floats:
    """For each draw, 1 for the species (draw, species) that stops the fleet. Ties share it."""
    first = efforts.min(axis=1, keepdims=True)
    is_first = np.isfinite(efforts) & (efforts <= first * (1 + 1e-9))
    return ratio(is_first, is_first.sum(axis=1, keepdims=True), 0.0)


def first_and_last(efforts: Floats, otherwise: float) -> tuple[Floats, Floats]:
    """The efforts (draw,) at a fleet's first and last quota, or `otherwise` if it has none."""
    is_caught = np.isfinite(efforts)
    first, last = efforts.min(axis=1), np.where(is_caught, efforts, 0.0).max(axis=1)
    has_quota = is_caught.any(axis=1)
    return np.where(has_quota, first, otherwise), np.where(has_quota, last, otherwise)
