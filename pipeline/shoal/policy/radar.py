"""The six scores by which Tarizzo et al. (2018) compare levels of risk aversion."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, ratio
from shoal.policy.diversity import simpson
from shoal.policy.fishery import Fishery
from shoal.policy.risk import Risk
from shoal.policy.scan import on_grid

# Area and centroid depend on this order round the chart.
AXES = ("effort", "profit", "catch", "simpson", "security", "not_overharvested")


class Radar(NamedTuple):
    """scores has shape (draw, level, axis), and the others (draw, level).

    Security is undefined where profit has no variance, so such a draw is NaN throughout.
    """

    scores: Floats
    area: Floats
    centroid_distance: Floats


def radar(fishery: Fishery, risk: Risk, efforts: Floats) -> Radar:
    """Score risk-averse efforts (draw, level) against each indicator's best over the levels."""

    def indicators(effort: Floats) -> Floats:
        columns = (
            effort,
            fishery.profit(effort),
            fishery.catch(effort).sum(axis=-1),
            simpson(fishery.biomass(effort)),
            ratio(1.0, np.sqrt(risk.variance(fishery, effort)), np.nan),
            (~fishery.is_overharvested(effort)).sum(axis=-1),
        )
        return np.stack(columns, axis=-1)

    values = on_grid(indicators, fishery, efforts.T).swapaxes(0, 1)
    scores = ratio(values, values.max(axis=1, keepdims=True), 0.0)
    scores[np.isnan(values).any(axis=(1, 2))] = np.nan
    area = np.sqrt(3) / 4 * (scores * np.roll(scores, 1, axis=-1)).sum(axis=-1)
    directions = np.exp(1j * np.pi / 3 * np.arange(len(AXES)))
    return Radar(scores, area, np.abs(scores @ directions) / len(AXES))


def best_levels(chart: Radar, levels: Floats) -> tuple[Floats, Floats]:
    """The risk aversion with the largest area, and that with the most central centroid (draw,)."""
    by_draw, draws = np.broadcast_to(levels, chart.area.shape), np.arange(len(chart.area))
    places = (chart.area.argmax(axis=1), chart.centroid_distance.argmin(axis=1))
    area, balance = (
        np.where(np.isnan(chart.area[:, 0]), np.nan, by_draw[draws, at]) for at in places
    )
    return area, balance
