"""What a reader must know before trusting the policies."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from shoal.arrays import band
from shoal.flags import FISHERY, Flag
from shoal.fleets.effective import FAR, EffectiveFleet
from shoal.policy.case import Case
from shoal.policy.catalogue import in_sentence
from shoal.policy.forecast.limits import Limits
from shoal.policy.forecast.record import BEYOND_RECORD
from shoal.policy.policies import Policy
from shoal.settings.advice import AdviceSettings
from shoal.stocks.growth_curve import FLOOR
from shoal.wording import listed, number, percent

# A stock is far from equilibrium if today's effort would change its biomass by this factor.
FAR_FROM_EQUILIBRIUM = 1.3
# Something that happens in this share of the draws deserves a flag.
NOTABLE = 0.05
_WATCHED = (
    "mmsy",
    "mmey",
    "best_catch",
    "best_profit",
    "best_risk_averse",
    "safe_catch",
    "safe_profit",
)


def policy_flags(
    case: Case,
    policies: dict[str, Policy],
    limits: Limits,
    reference: pd.DataFrame,
    is_closed: bool,
) -> list[Flag]:
    """The flags of a fishery with effort data, given its policies and their table."""
    return [
        *extrapolation_flags(case, policies),
        *_out_of_equilibrium(case),
        *_lost_species(case, policies),
        *_long_shots(case, policies),
        *_beyond_control(case, limits),
        *_unstable(case),
        *(_profitability(case) if case.has_costs else ()),
        # A loss in the years before a closure needs no other explanation.
        *(_loss_today(case) if case.has_costs and not is_closed else ()),
        *_not_finite(reference),
    ]


def unused_settings(fleet: EffectiveFleet, advice: AdviceSettings) -> Iterator[Flag]:
    """Name the catches, quotas and shares that reach no table."""
    species, causes = fleet.stocks.species, []
    for key in ("interim_catch", "catches", "quotas", "shares"):
        if key in ("quotas", "shares") and getattr(advice, key) and not fleet.fleets:
            causes.append(f"advice.{key} needs fleets with effort")
        elif unfitted := [name for name in getattr(advice, key) if name not in species]:
            causes.append(f"advice.{key} names {listed(unfitted)}, without a fit")
    for name, first in zip(species, fleet.stocks.last_year, strict=True):
        if name in advice.interim_catch and advice.year == first:
            causes.append(f"{name} has no year before {first} for its advice.interim_catch")
    for name, catches in zip(species, fleet.books.removals, strict=True):
        catch = dict(zip(fleet.books.fleets, catches, strict=True))
        shares = advice.shares.get(name, {}) if fleet.fleets else {}
        if idle := [each for each, share in shares.items() if share and not catch.get(each)]:
            causes.append(f"no {name} is caught today by {listed(idle)}, whose share stays unused")
    if causes:
        message = f"Some settings change nothing: {'; '.join(causes)}."
        yield Flag(FISHERY, "advice_setting_unused", message)


def extrapolation_flags(case: Case, policies: dict[str, Policy]) -> Iterator[Flag]:
    """Name those of the policies whose effort lies far from any on record."""
    today = case.fleet.effort
    lowest, highest = case.fleet.observed_multiples
    outside, partly = [], []
    for name in (name for name in _WATCHED if name in policies):
        multiples = np.atleast_1d(policies[name].effort) / today
        is_far = (multiples > highest * FAR) | ((multiples < lowest / FAR) & (multiples > 0))
        if is_far.mean() >= 0.5:
            outside.append(f"{in_sentence(name)} ({number(band(multiples)[0])})")
        elif is_far.mean() >= 4 * NOTABLE:
            partly.append(f"{in_sentence(name)} ({percent(is_far.mean())} of draws)")
    if outside or partly:
        findings = [f"These efforts lie far outside that: {listed(outside)}."] if outside else []
        findings += [f"These may lie far outside: {listed(partly)}."] if partly else []
        message = (
            f"Effort has only been observed from {number(lowest)} to {number(highest)} times "
            f"today's. {' '.join(findings)} There the result rests on the growth curve and the "
            "priors rather than on data, so move in steps and refit."
        )
        yield Flag(FISHERY, "extrapolated", message)


def _out_of_equilibrium(case: Case) -> Iterator[Flag]:
    change = band(case.fishery.biomass(case.fleet.effort) / case.fleet.stocks.reference_biomass)[0]
    for species, factor in zip(case.species, change, strict=True):
        if not 1 / FAR_FROM_EQUILIBRIUM < factor < FAR_FROM_EQUILIBRIUM:
            fate = (
                f"settle at about {number(factor)} times today's" if factor >= 0.01 else "collapse"
            )
            message = (
                f"At today's effort its biomass would {fate}, so the long-run status quo differs "
                "from today's catch. The projections show the way there."
            )
            yield Flag(species, "not_at_equilibrium", message)


def _lost_species(case: Case, policies: dict[str, Policy]) -> Iterator[Flag]:
    name = "best_profit" if case.has_costs else "best_catch"
    chances = (case.fishery.biomass(policies[name].effort) < FLOOR * case.fishery.K).mean(axis=0)
    at_risk = [
        f"{case.species[at]} ({percent(chances[at])})"
        for at in np.argsort(-chances, kind="stable")
        if chances[at] >= NOTABLE
    ]
    if at_risk:
        message = (
            f"The effort for {in_sentence(name)} risks losing {listed(at_risk)}. "
            "The limit guards against that."
        )
        yield Flag(FISHERY, "species_at_risk", message)


def _long_shots(case: Case, policies: dict[str, Policy]) -> Iterator[Flag]:
    """A mean can be carried by the few draws in which a stock is very large."""
    name = "best_profit" if case.has_costs else "best_catch"
    fishery, effort, today = case.fishery, policies[name].effort, case.fleet.effort
    payoff = fishery.profit if case.has_costs else lambda at: fishery.catch(at).sum(axis=1)
    if effort > FAR * today and (share := np.mean(payoff(effort) < payoff(today))) > 1 / 3:
        message = (
            f"The effort for {in_sentence(name)} does worse than today's in "
            f"{percent(float(share))} of draws. Its mean rests on the chance that some stock is "
            "far larger than it seems."
        )
        yield Flag(FISHERY, "long_shot", message)


def _beyond_control(case: Case, limits: Limits) -> Iterator[Flag]:
    overharvested = case.fishery.is_overharvested(0.0).mean(axis=0)
    for species, over, under in zip(case.species, overharvested, limits.closure_risk, strict=True):
        if under > 1 - case.settings.limit_probability:
            message = (
                f"Even if the fleets stopped, its chance of being under the biomass limit would "
                f"stay at {percent(under)}, so no effort meets policy.limit_probability."
            )
            yield Flag(species, "limit_out_of_reach", message)
        elif over >= NOTABLE:
            message = (
                f"Background catch alone overharvests it with a chance of {percent(over)}. No tax "
                "or cut in effort ends that."
            )
            yield Flag(species, "overharvested_by_background", message)


def _unstable(case: Case) -> Iterator[Flag]:
    fishery = case.fishery
    shares = (fishery.recovery_rate(fishery.fleet_rate(case.mmsy)) >= 2).mean(axis=0)
    for species, share in zip(case.species, shares, strict=True):
        if share >= NOTABLE:
            message = (
                f"In {percent(share)} of draws it grows so fast that, in yearly steps, it would "
                "swing around its equilibrium at MMSY rather than settle there."
            )
            yield Flag(species, "unstable_equilibrium", message)


def _loss_today(case: Case) -> Iterator[Flag]:
    fleet = case.fleet.as_known().take(slice(1))
    today = fleet.accounts(fleet.stocks.reference_biomass)
    revenue, cost = today.total("revenue")[0], today.total("cost")[0]
    # Fleets do fish at a loss on their fixed costs, but hardly on the cost of going to sea.
    if today.total("variable_cost")[0] > 1.1 * revenue or cost > 2 * revenue:
        message = (
            f"Today's cost ({number(cost)}) exceeds today's revenue "
            f"({number(revenue)}). Check that prices are per unit of catch and in the money of the "
            "costs, and enter what the fleets earn from other species as other_revenue."
        )
        yield Flag(FISHERY, "loss_today", message)


def _profitability(case: Case) -> Iterator[Flag]:
    if (share := float((case.mmey == 0).mean())) >= NOTABLE:
        message = (
            f"In {percent(share)} of draws fishing would not pay even on unfished stocks. MMEY is "
            "then no fishing, and the radar chart is undefined."
        )
        yield Flag(FISHERY, "unprofitable", message)
    if not case.fishery.cost.any():
        message = (
            "Effort costs nothing, so MMEY maximises revenue and open access ends in collapse."
        )
        yield Flag(FISHERY, "zero_cost", message)
    if case.risk is None:
        message = (
            "Neither cost nor price is known to vary, so risk-averse MMEY, its path and the radar "
            "chart are left out."
        )
        yield Flag(FISHERY, "no_risk", message)
    elif case.risk.has_price_risk:
        message = (
            "With price risk, effort need not fall as risk aversion rises, so no level is sure to "
            "end overharvest. The path of risk aversion shows what each level does."
        )
        yield Flag(FISHERY, "no_risk_thresholds", message)


def _not_finite(reference: pd.DataFrame) -> Iterator[Flag]:
    efforts = reference.query("quantity == 'effort' and species == '' and share_infinite > 0")
    for policy, share in zip(efforts["policy"], efforts["share_infinite"], strict=True):
        message = f"The effort of {policy} has no limit in {percent(share)} of draws."
        yield Flag(FISHERY, "infinite_effort", message)


_BASIS = "rests on the priors and the growth curve rather than on data"


def msy_flags(catch: pd.DataFrame, reference: pd.DataFrame) -> list[Flag]:
    """Compare each MSY in reference_points with all the years of the catch table."""
    msy = reference.query("policy == 'msy' and quantity == 'catch'").set_index("species")
    return list(_msy_flags(msy["estimate"], _highest_catches(catch, msy.index)))


def projection_flags(catch: pd.DataFrame, projections: pd.DataFrame) -> list[Flag]:
    """Projected catches that are far beyond the record, or that the stocks cannot supply."""
    projected = projections[projections["quantity"] == "catch"]
    record = _highest_catches(catch, projected["species"].unique())
    peaks = projected.groupby(["species", "strategy"], sort=False)["estimate"].max()
    highest = record[peaks.index.get_level_values("species")].to_numpy()
    is_far = peaks.to_numpy() > BEYOND_RECORD * highest
    return [*_projection_flags(peaks[is_far], record), *_shortfall_flags(projections)]


def _highest_catches(catch: pd.DataFrame, species: Iterable[str]) -> pd.Series:
    """Of each of these species, and of their total."""
    yearly = catch[catch["species"].isin(species)].groupby(["species", "year"])["catch"].sum()
    record = yearly.groupby("species").max()
    record[FISHERY] = yearly.groupby("year").sum().max()
    return record


def _shortfall_flags(projections: pd.DataFrame) -> Iterator[Flag]:
    rows = projections.query("strategy == 'constant_catch' and quantity == 'p_shortfall'")
    chances = rows.set_index("year")["estimate"]
    if (chances >= NOTABLE).any():
        message = (
            f"From {chances.index[chances >= NOTABLE][0]} the constant catch may not be there to "
            f"take. The chance of a shortfall reaches {percent(chances.max())}."
        )
        yield Flag(FISHERY, "projection_shortfall", message)


def _msy_flags(msy: pd.Series, record: pd.Series) -> Iterator[Flag]:
    for species in msy.index[msy > BEYOND_RECORD * record[msy.index]]:
        message = (
            f"Its MSY ({number(msy[species])}) is far beyond its highest catch on record "
            f"({number(record[species])}), so it {_BASIS}."
        )
        yield Flag(species, "msy_beyond_record", message)


def _projection_flags(peaks: pd.Series, record: pd.Series) -> Iterator[Flag]:
    """`peaks` are the highest yearly medians that are too high, by species and strategy."""
    if peaks.empty:
        return
    species = list(peaks.index.unique("species"))
    strategies = [in_sentence(name) for name in peaks.index.unique("strategy")]
    findings = []
    if FISHERY in species:
        species.remove(FISHERY)
        findings.append(
            f"the total reaches {number(peaks[FISHERY].max())} a year, against at most "
            f"{number(record[FISHERY])}"
        )
    if species:
        findings.append(f"that of {listed(species)} is over {BEYOND_RECORD:g} times its own record")
    message = (
        f"Under {listed(strategies)}, projected catch goes far beyond any on record: "
        f"{', and '.join(findings)}. Such catch {_BASIS}, so do not plan on it. Raise catch in "
        "steps and refit."
    )
    yield Flag(FISHERY, "projection_beyond_record", message)
