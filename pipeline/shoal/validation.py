"""The one check of settings against data, so that `shoal check` refuses all that a run would."""

from collections.abc import Callable

from shoal.errors import InputError
from shoal.flags import Flag
from shoal.fleets.today import describe_today
from shoal.fleets.what_if import check_what_ifs
from shoal.ingest.data import FisheryData
from shoal.policy.forecast.checks import check_advice
from shoal.settings import Settings
from shoal.stocks.job import StockJob, stock_jobs
from shoal.stocks.selection import select_series


def validate(data: FisheryData, settings: Settings) -> list[Flag]:
    """The flags from choosing each stock's series. Raises InputError with every problem found."""
    return validated_jobs(data, settings)[1]


def validated_jobs(data: FisheryData, settings: Settings) -> tuple[dict[str, StockJob], list[Flag]]:
    """Like `validate`, and gives the stocks' jobs too."""
    try:
        jobs = stock_jobs(data, settings)
    except InputError as error:
        raise InputError(*dict.fromkeys([*error.problems, *_problems(data, settings)])) from None
    validate_advice_settings(data, settings)
    return jobs


def validate_advice_settings(data: FisheryData, settings: Settings) -> None:
    """The part of `validate` that concerns the stages after the fits."""
    if problems := _problems(data, settings):
        raise InputError(*problems)


def _problems(data: FisheryData, settings: Settings) -> list[str]:
    problems: list[str] = []
    for check in VALIDATORS:
        try:
            check(data, settings)
        except InputError as error:
            problems += error.problems
    return list(dict.fromkeys(problems))


def _check_fleets(data: FisheryData, settings: Settings) -> None:
    if settings.fleets.background or settings.fleets.reference_years:
        starts = data.assessment.groupby("species")["year"].min()
        catches = select_series(data, settings).catch_by_fleet
        assessed = {name: catch.loc[starts.get(name) :] for name, catch in catches.items()}
        describe_today(data, assessed, settings.fleets)


def _check_interactions(data: FisheryData, settings: Settings) -> None:
    if settings.interactions.is_wanted:
        from shoal.interactions.checks import check_interactions

        check_interactions(data, settings)


# Each raises InputError, and needs no fits.
VALIDATORS: list[Callable[[FisheryData, Settings], None]] = [
    _check_fleets,
    check_advice,
    check_what_ifs,
    _check_interactions,
]
