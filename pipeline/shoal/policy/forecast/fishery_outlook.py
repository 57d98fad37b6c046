"""The outlook of all the stocks that the fleets fish."""

from shoal.arrays import Floats
from shoal.policy.case import Case
from shoal.policy.forecast.engine import Outlook, constant_rate
from shoal.policy.forecast.start import advice_year, side_by_side, stock_outlook, with_interim_catch
from shoal.settings import Settings


def fishery_advice_year(case: Case, settings: Settings) -> int:
    """The first year in which the fleets can follow the advice."""
    return advice_year(int(case.fleet.stocks.last_year.max()) - 1, settings.advice)


def fishery_outlook(case: Case, settings: Settings, end_year: int | None = None) -> Outlook:
    """All stocks after the last catch of any, with random years up to the start of `end_year`.

    By default they reach through the advice year. Stocks whose data end earlier are brought
    forward at today's harvest rate.
    """
    stocks, year = case.fleet.stocks, fishery_advice_year(case, settings)
    rates, each = _todays_rate(case), []
    for at, draws in enumerate(stocks.draws):
        own = stock_outlook(draws, max(end_year or 0, year + 1), settings.seed)
        own = with_interim_catch(own, settings.advice.interim_catch.get(draws.species), year)
        each.append(own.until(int(stocks.last_year.max()), constant_rate(rates[:, [at]])))
    return side_by_side(each)


def at_advice_year(case: Case, settings: Settings, outlook: Outlook) -> Outlook:
    """The stocks once the years before the advice have passed at today's effort."""
    rule = constant_rate(_todays_rate(case))
    return outlook.until(fishery_advice_year(case, settings), rule)


def _todays_rate(case: Case) -> Floats:
    today = case.today
    return today.background + (today.catchability * today.effort if today.fleets else 0.0)
