"""One path of effort for all draws, from the effort now to the advised one."""

from shoal.arrays import Floats
from shoal.policy.forecast.engine import Outlook
from shoal.policy.forecast.fleet_forecast import FleetForecast
from shoal.policy.forecast.limits import Limits, is_urgent
from shoal.settings import Settings


def transition_path(
    forecast: FleetForecast, limits: Limits, target: float, settings: Settings
) -> dict[int, float]:
    """Effort in each year of the forecast, as a multiple of today's."""
    efforts: dict[int, float] = {}

    def step(outlook: Outlook, _rate: Floats) -> float:
        effort = efforts.get(outlook.year - 1, forecast.effort_now)
        if outlook.year >= forecast.advice_year:
            urgent = is_urgent(outlook, limits.can_help, settings.policy.biomass_limit)
            effort = next_effort(effort, target, settings.advice.max_change, urgent)
        efforts[outlook.year] = effort
        return effort

    for year in forecast.follow(step, forecast.end_year):
        if year.stocks.year >= forecast.advice_year and year.effort == target:
            break
    return dict.fromkeys(forecast.yearly, target) | efforts


def next_effort(effort: float, target: float, max_change: float, urgent: bool) -> float:
    """A year's step. It is urgent while a stock that the fleets can help is under the limit.

    An urgent cut is made in full, and a rise waits. A closed fishery reopens at `max_change` times
    today's effort.
    """
    if urgent:
        return min(effort, target)
    highest = effort * (1 + max_change) if effort > 0 else max_change
    return min(max(target, effort * (1 - max_change)), highest)
