"""Settings of the advice that do not fit the data. No fit is needed to find them."""

from collections.abc import Iterator

from shoal.errors import InputError, suggestion
from shoal.ingest.data import FisheryData
from shoal.policy.forecast.start import advice_year
from shoal.settings import Settings
from shoal.settings.advice import AdviceSettings

MAX_YEARS_AHEAD = 10
_SHARE_ROUNDING = 0.005


def check_advice(data: FisheryData, settings: Settings) -> None:
    """Raise InputError with every problem of the `advice` section."""
    advice, last_year = settings.advice, last_catch_year(data, settings)
    problems = [
        *_year_problems(last_year, advice),
        *_species_problems(data, advice),
        *_share_problems(data, advice),
    ]
    if problems:
        raise InputError(*problems)


def check_year(last_catch_year: int, advice: AdviceSettings) -> None:
    """Raise InputError unless the advice year lies a little after the last catch."""
    if problems := list(_year_problems(last_catch_year, advice)):
        raise InputError(*problems)


def with_advice_year(data: FisheryData, last_fitted_year: int, settings: Settings) -> Settings:
    """The settings with their year filled in. It follows every stock's catch, fitted or not."""
    last = max(last_fitted_year, last_catch_year(data, settings))
    advice = settings.advice.model_copy(update={"year": advice_year(last, settings.advice)})
    check_year(last, advice)
    return settings.model_copy(update={"advice": advice})


def last_catch_year(data: FisheryData, settings: Settings) -> int:
    """The last year with a catch that the settings let any stock use."""
    known = data.catch.dropna(subset="catch").groupby("species")["year"].max()
    return max(
        (
            min(int(year), settings.for_stock(str(name)).last_year or year)
            for name, year in known.items()
        ),
        default=0,
    )


def _year_problems(last: int, advice: AdviceSettings) -> Iterator[str]:
    if advice.year is not None and not last < advice.year <= last + MAX_YEARS_AHEAD:
        cause = "is not after" if advice.year <= last else "is too long after"
        yield (
            f"settings, advice.year: {advice.year} {cause} the last catch, in {last}. Give a year "
            f"from {last + 1} to {last + MAX_YEARS_AHEAD}, or leave it out."
        )


def _species_problems(data: FisheryData, advice: AdviceSettings) -> Iterator[str]:
    known = data.species
    for key in ("interim_catch", "catches", "quotas", "shares"):
        for name in getattr(advice, key):
            if name not in known:
                yield (
                    f"settings, advice.{key}: the catch table has no species '{name}'. "
                    f"{suggestion(name, known)}"
                )


def _share_problems(data: FisheryData, advice: AdviceSettings) -> Iterator[str]:
    fleets = sorted(set(data.catch["fleet"]))
    for species, shares in advice.shares.items():
        place = f"settings, advice.shares.{species}"
        for name in shares:
            if name not in fleets:
                yield f"{place}: the catch table has no fleet '{name}'. {suggestion(name, fleets)}"
        if (total := sum(shares.values())) > 1 + _SHARE_ROUNDING:
            yield f"{place}: the shares add up to {total:g}. Give fractions of at most 1 in all."
