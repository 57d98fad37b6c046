"""From the stocks' fits to the tables of advice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from shoal.flags import FISHERY, Flag, flag_line
from shoal.fleets.aggregate import aggregate_fleets
from shoal.fleets.effective import EffectiveFleet
from shoal.fleets.paired import Fitted
from shoal.fleets.what_if import check_what_ifs
from shoal.ingest.data import DataLike, FisheryData, as_data
from shoal.policy import next_year
from shoal.policy.case import Case
from shoal.policy.catches import advise_catches
from shoal.policy.caveats import msy_flags, policy_flags, projection_flags, unused_settings
from shoal.policy.economic_tables import economic_tables
from shoal.policy.forecast.checks import check_advice, with_advice_year
from shoal.policy.forecast.effort_now import closed_since
from shoal.policy.forecast.limits import effort_limits
from shoal.policy.policies import solve_policies
from shoal.policy.risk_stage import with_risk
from shoal.policy.table_builder import TableBuilder
from shoal.policy.tables.reference_points import KEYS, reference_points
from shoal.policy.tables.what_if import what_if_tables
from shoal.policy.verdict.verdict import read_verdicts
from shoal.settings import Settings
from shoal.settings.file import SettingsLike, as_settings
from shoal.wording import listed, notebook_html


@dataclass(frozen=True)
class Advice:
    """What `advise` and `advise_interactions` return.

    Attributes:
        tables: Data frames, by the names of their CSV files.
        flags: What a reader must know before trusting them.

    Example:
        >>> shoal.advise(data, fits).tables["verdict"]["action"][0]  # doctest: +SKIP
    """

    tables: dict[str, pd.DataFrame]
    flags: list[Flag]

    def _repr_html_(self) -> str:
        return notebook_html(self)

    def __repr__(self) -> str:
        return "\n  ".join(["Advice", *in_brief(self.tables, self.flags)])


def in_brief(tables: Mapping[str, pd.DataFrame], flags: Sequence[Flag]) -> list[str]:
    """A few lines: the fishery's verdict, if there is one, and what else there is to read."""
    verdict = read_verdicts(tables).get(FISHERY)
    lines = [verdict.action, verdict.trust] if verdict else []
    return [*lines, f"Tables: {listed(tables, 4) if tables else 'none'}", flag_line(flags)]


def advise(data: DataLike, fits: Mapping[str, Fitted], settings: SettingsLike = None) -> Advice:
    """Work out next year's advice, and solve every policy that the data allow.

    Args:
        data: From `read_data`, or the folder or data frames that it takes.
        fits: Its stocks' fits by species, from `fit_stocks`.
        settings: A `Settings`, or a dict of its keys. Default: the defaults.

    Returns:
        The tables and flags. `reference_points` is always among the tables, and flags say what
        was left out and why.

    Example:
        >>> shoal.advise(data, fits).tables["catch_advice"]  # doctest: +SKIP
    """
    if all(fit.draws is None for fit in fits.values()):
        return no_advice()
    settings = as_settings(settings)
    data = as_data(data, settings)
    check_advice(data, settings)
    check_what_ifs(data, settings)
    fleet = aggregate_fleets(data, fits, settings)
    return risk_advice(data, fleet, settings, reference_point_advice(data, fits, fleet, settings))


def no_advice() -> Advice:
    """What there is to say when no stock has draws."""
    flag = Flag(FISHERY, "no_advice", "There is no advice, because no stock could be fitted.")
    return Advice({"reference_points": TableBuilder(*KEYS).frame()}, [flag])


def reference_point_advice(
    data: FisheryData, fits: Mapping[str, Fitted], fleet: EffectiveFleet, settings: Settings
) -> Advice:
    """All of the advice that does not depend on the aversion to risk."""
    evidence = [*data.flags, *getattr(fits, "flags", ())]
    last_year = int(fleet.stocks.last_year.max()) - 1
    settings = with_advice_year(data, last_year, settings)
    forecast = next_year.fleet_forecast(data, fleet, settings)
    catches = advise_catches(data, fits.get, evidence, last_year, settings)
    case = Case(fleet, settings.policy)
    flags = [*fleet.flags, *unused_settings(fleet, settings.advice)]
    if not fleet.fleets:
        tables = {"reference_points": reference_points(case, {})} | catches.tables
        flags += msy_flags(data.catch, tables["reference_points"])
        tables |= next_year.without_fleets(forecast, catches, evidence + flags, settings)
        return Advice(tables, flags + projection_flags(data.catch, tables["projections"]))

    limits = effort_limits(forecast, settings)
    caps = limits.caps * fleet.effort, limits.errors * fleet.effort
    policies = solve_policies(case, caps)
    tables = {"reference_points": reference_points(case, policies)} | catches.tables
    flags += policy_flags(
        case, policies, limits, tables["reference_points"], forecast.effort_now == 0
    )
    flags += msy_flags(data.catch, tables["reference_points"])
    economics, economic_flags = economic_tables(case, policies, settings)
    what_ifs, what_if_flags = what_if_tables(case, policies, caps, forecast, settings)
    tables, flags = tables | economics | what_ifs, flags + economic_flags + what_if_flags
    closure = closed_since(data, fleet)
    choice = next_year.effort_choice(case, fits, forecast, limits, policies, closure, settings)
    tables |= next_year.with_fleets(forecast, limits, choice, catches, evidence + flags, settings)
    return Advice(tables, flags + projection_flags(data.catch, tables["projections"]))


def risk_advice(
    data: FisheryData, fleet: EffectiveFleet, settings: Settings, neutral: Advice
) -> Advice:
    """The whole advice: `neutral`, with what depends on the aversion to risk."""
    tables, flags = with_risk(Case(fleet, settings.policy), neutral.tables, settings)
    return Advice(tables, [*neutral.flags, *flags])
