"""Facts about the fishery that several sections state."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from shoal.files import slugs
from shoal.report.lookup import Estimate, Lookup
from shoal.report.render.blocks import Cell, Cells, Table, Tone
from shoal.report.render.digits import exact
from shoal.report.results import Results
from shoal.report.vocabulary import label
from shoal.wording import listed

RECENT_YEARS = 3


def fitted_stocks(results: Results) -> dict[str, str]:
    """The species that have a posterior, each with the folder of its figures."""
    table = results.tables.get("trajectories")
    fitted = set() if table is None else set(table["species"])
    names = slugs(list(results.fits))
    return {species: f"stocks/{slug}" for species, slug in names.items() if species in fitted}


def catch_shares(results: Results) -> dict[str, float]:
    """Each species' share of the catch, from the last years of its own series."""
    yearly = results.data.catch.groupby(["species", "year"])["catch"].sum(min_count=1).dropna()
    recent = yearly.groupby("species").tail(RECENT_YEARS).groupby("species").mean()
    return (recent / (recent.sum() or 1.0)).to_dict()


def flagged(results: Results, *names: str) -> list[str]:
    """The species, or the blank of the whole fishery, that carry any of these flags."""
    return list(dict.fromkeys(flag.species for flag in results.flags if flag.flag in names))


def resting_on_priors(results: Results) -> list[str]:
    """The species whose results the priors decide.

    A firm prior dominates its own parameter, which is harmless if the results were found to be
    narrow and insensitive to it.
    """
    checks = results.tables.get("diagnostics")
    tested = () if checks is None else checks.query("check == 'prior_sensitivity'")["species"]
    untested = [name for name in flagged(results, "prior_dominated") if name not in set(tested)]
    return list(dict.fromkeys([*flagged(results, "prior_sensitive", "wide_interval"), *untested]))


def some_stocks(names: Iterable[str], total: int, is_brief: bool = False) -> str:
    """'cod and ling', 'all 12 stocks' or '7 of 12 stocks', which goes on to name a few."""
    names = list(names)
    if len(names) <= 3:
        return listed(names) if names else "no stock"
    if len(names) == total:
        return f"all {total} stocks"
    some = "" if is_brief else f" ({listed(names, most=4 if len(names) == 4 else 3)})"
    return f"{len(names)} of {total} stocks{some}"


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


def limit_rule(results: Results) -> str:
    """What the safe policies ask of each species."""
    policy = results.settings.policy
    return (
        f"a {100 * policy.limit_probability:g}% chance of staying above the limit of "
        f"{policy.biomass_limit:g} Bmsy"
    )


@dataclass(frozen=True)
class Decision:
    """The single efforts of the advice, and the range observed, as multiples of today's.

    `aim` is "profit", or "catch" without costs. `binding` are the species that hold `safe` down.
    `today` names the reference years.
    """

    aim: str
    safe: float
    best: float
    binding: list[str]
    lowest: float
    highest: float
    today: str

    @property
    def policy(self) -> str:
        """The name of the advised policy."""
        return f"safe_{self.aim}"

    @classmethod
    def of(cls, results: Results) -> "Decision | None":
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
        today = fleet("", "", "effort").estimate
        lowest, highest = (
            fleet("", "", f"{e}_effort").estimate / today for e in ("lowest", "highest")
        )
        first, last = (fleet("", "", f"{e}_reference_year").estimate for e in ("first", "last"))
        years = (
            f"{first:.0f}" if first == last else f"the reference years, {first:.0f} to {last:.0f}"
        )
        return cls(aim, safe, best, binding, lowest, highest, years)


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


def status_table(results: Results) -> Table:
    """Each stock's status in numbers and in words."""
    titles = [label(results, q) for q in ("b_over_bmsy", "f_over_fmsy", "msy", "catch")]
    doubts = {
        **dict.fromkeys(resting_on_priors(results), "rests on the priors"),
        **dict.fromkeys(flagged(results, "not_converged"), "not converged"),
    }
    rows: Cells = [
        [
            *(Cell(species, doubts.get(species, "")), now.biomass.cell, now.fishing.cell),
            _in_words(now.biomass, "Bmsy", is_bad_above=False),
            _in_words(now.fishing, "Fmsy", is_bad_above=True),
            *(now.msy.cell, exact(now.catch), str(now.year)),
        ]
        for species, now in sorted(
            stock_status(results).items(), key=lambda s: s[1].biomass.estimate
        )
    ]
    note = "Medians over 95% bands. Unclear means that the band includes 1."
    note += " Where a stock's name has a remark, its bands may well miss the truth." * bool(doubts)
    columns = ["Stock", *titles[:2], "Biomass", "Fishing", *titles[2:], "Year"]
    caption = "Status in the last year of catch" + ", lowest biomass first" * (len(rows) > 1)
    return Table(caption, columns, rows, note)


def _in_words(ratio: Estimate, reference: str, is_bad_above: bool) -> Cell:
    is_above = ratio.estimate > 1
    is_bad, side = is_above == is_bad_above, "above" if is_above else "under"
    if ratio.lower < 1 < ratio.upper:
        return Cell("unclear", f"more likely {side}", "warn" if is_bad else "note")
    tone: Tone = "fail" if is_bad else "pass"
    return Cell(f"{side} {reference}", tone=tone)
