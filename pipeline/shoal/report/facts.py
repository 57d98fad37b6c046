"""Facts about the fishery that several sections state."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from shoal.files import slugs
from shoal.policy.verdict.verdict import Verdict, read_verdicts
from shoal.report.lookup import Estimate, Lookup
from shoal.report.render.blocks import Cell, Link, Text
from shoal.report.results import Results

# An optimum whose band spans more than this factor is not stated.
UNKNOWN_SPAN = 10
OPTIMUM_OF = {"catch": "mmsy", "profit": "mmey"}
RECENT_CATCH = "recent catch, the average of a stock's last three years"


def verdicts(results: Results) -> dict[str, Verdict]:
    """The fishery's under "", and each species'. There are none if nothing could be fitted."""
    return read_verdicts(results.tables)


def at_effort_now(results: Results) -> str:
    """Words for the effort that goes on until the advice year."""
    now = verdicts(results)[""].recent
    return {0.0: "with no fishing", 1.0: "at today's effort"}.get(now, "at the last year's effort")


def stock_verdicts(results: Results) -> dict[str, Verdict]:
    """Each species' verdict."""
    return {species: verdict for species, verdict in verdicts(results).items() if species}


def fitted_stocks(results: Results) -> dict[str, str]:
    """The species that have a posterior, each with the folder of its figures."""
    table = results.tables.get("trajectories")
    fitted = set() if table is None else set(table["species"].unique())
    names = slugs(list(results.fits))
    return {species: f"stocks/{slug}" for species, slug in names.items() if species in fitted}


def stock_addresses(results: Results) -> dict[str, str]:
    """The place of each species' part of the report."""
    names = sorted({*results.fits, *stock_verdicts(results)})
    return {species: f"#stock-{slug}" for species, slug in slugs(names).items()}


def flagged(results: Results, *names: str) -> list[str]:
    """The species, or the blank of the whole fishery, that carry any of these flags."""
    return list(dict.fromkeys(flag.species for flag in results.flags if flag.flag in names))


def resting_on_priors(results: Results) -> list[str]:
    """The species whose results another plausible prior would change markedly."""
    return flagged(results, "prior_sensitive", "leans_on_fishing_pressure", "uninformative_fit")


def catch_advice(results: Results) -> Lookup:
    """The table of that name."""
    return Lookup(results, "catch_advice", "species", "scenario", "quantity")


class Chances(NamedTuple):
    """That biomass is under Bmsy, and that fishing is above Fmsy."""

    low: float
    overfishing: float


def chances_today(results: Results) -> dict[str, Chances]:
    """For each fitted stock, from the quadrants of kobe_status."""
    table = results.tables.get("kobe_status")
    return {
        row["species"]: Chances(row["p_yellow"] + row["p_red"], row["p_orange"] + row["p_red"])
        for row in ([] if table is None else table.to_dict("records"))
    }


def reference_points(results: Results) -> Lookup:
    """The table of that name."""
    return Lookup(results, "reference_points", "policy", "species", "quantity")


def weakest_first(results: Results) -> list[str]:
    """The fitted species, in the order in which rising effort takes them under the limit."""
    points = reference_points(results)
    caps = {
        s: points("safe_catch", s, "safe_effort_multiple").estimate for s in fitted_stocks(results)
    }
    return sorted(caps, key=caps.__getitem__)


def is_optimum_known(results: Results, aim: str) -> bool:
    """Whether the data can tell which effort gives the most catch, or profit."""
    effort = reference_points(results)(OPTIMUM_OF[aim], "", "effort_multiple")
    return effort.upper <= UNKNOWN_SPAN * effort.lower and math.isfinite(effort.upper)


def on_equilibria(results: Results) -> Text:
    """Why a risk in the long run is not the one that the promise gives."""
    text = (
        "Long-run risks are those of an equilibrium. The promise's risks also count good and bad "
        "years and slow recovery, so for any one stock they are usually higher."
    )
    links = [Link("The promise's risks", "#promise")] if "limit_risk" in results.tables else []
    return Text(text, "note", links=links)


def limit_rule(results: Results) -> str:
    """What the safe policies ask of each species."""
    policy = results.settings.policy
    return (
        f"a {100 * policy.limit_probability:g}% chance of being above {policy.biomass_limit:g} "
        "Bmsy, as far as the fleets can affect that"
    )


@dataclass(frozen=True)
class EffortAdvice:
    """The single efforts of the advice, and the range observed, as multiples of today's.

    `aim` is "profit", or "catch" without costs. `binding` are the species that hold `safe` down.
    `today` names the reference years, and `advised` is where the verdict's path of effort ends.
    """

    aim: str
    safe: float
    best: float
    binding: list[str]
    lowest: float
    highest: float
    today: str
    advised: float

    @property
    def policy(self) -> str:
        """The name of the policy that keeps to the limit."""
        return f"safe_{self.aim}"

    @property
    def advised_policy(self) -> str:
        """The policy at the advised effort: today's if the evidence is too weak for a rise."""
        if math.isclose(self.advised, self.safe):
            return self.policy
        return "status_quo" if self.advised == 1 else ""

    def marked(self, title: Cell, policy: str) -> Cell:
        """A row's title, tagged if its policy is the advised one."""
        return title._replace(tag="advised") if policy == self.advised_policy else title

    @classmethod
    def of(cls, results: Results) -> "EffortAdvice | None":
        """There is none without effort data."""
        points = reference_points(results)
        aim = next((aim for aim in ("profit", "catch") if points.has(f"safe_{aim}")), None)
        if aim is None:
            return None
        policy, fleet = (
            f"safe_{aim}",
            Lookup(results, "effective_fleet", "fleet", "species", "quantity"),
        )
        safe, best = (points(p, "", "effort_multiple").estimate for p in (policy, f"best_{aim}"))
        binding = [s for s in points.under(policy) if points(policy, s, "binds").estimate == 1]
        verdict = verdicts(results).get("")
        lowest, highest = (
            fleet("", "", f"{e}_effort_multiple").estimate for e in ("lowest", "highest")
        )
        first, last = (fleet("", "", f"{e}_reference_year").estimate for e in ("first", "last"))
        years = f"{first:.0f}" if first == last else f"{first:.0f} to {last:.0f}"
        advised = verdict.target if verdict else math.nan
        return cls(aim, safe, best, binding, lowest, highest, years, advised)


class Status(NamedTuple):
    """`biomass` is B/Bmsy at the start of `year`, and `fishing` F/Fmsy during it."""

    year: int
    catch: float
    msy: Estimate
    biomass: Estimate
    fishing: Estimate


def stock_status(results: Results) -> dict[str, Status]:
    """The status of each fitted stock."""
    parameters, status = Lookup(results, "parameters", "species", "method", "quantity"), {}
    for species in fitted_stocks(results):
        series = results.fits[species].series
        method = "outside" if parameters.has(species, "outside") else "mcmc"
        values = (parameters(species, method, q) for q in ("msy", "b_over_bmsy", "f_over_fmsy"))
        status[species] = Status(series.years[-1], series.catch[-1], *values)
    return status
