"""How far the advice can be trusted. Any serious doubt takes the confidence out of the headline."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from shoal.flags import FISHERY
from shoal.flags.themes import MISFIT, PRIORS
from shoal.fleets.effective import FAR
from shoal.report.facts import (
    Decision,
    catch_shares,
    fitted_stocks,
    flagged,
    resting_on_priors,
    some_stocks,
)
from shoal.report.lookup import Lookup
from shoal.report.render.digits import rounded
from shoal.report.results import Results
from shoal.report.verdict.caveats import SERIOUS_SHARE
from shoal.wording import listed, percent

_OF_UNITS = ("unit_jump", "unit_mismatch")

Level = Literal["pass", "warn", "fail"]
Doubt = tuple[Level, str]


@dataclass(frozen=True)
class Trust:
    """The worst level among the doubts, and the clauses that state those of that level."""

    level: Level
    reasons: list[str]

    @classmethod
    def of(cls, results: Results, decision: Decision | None) -> "Trust":
        """Weigh the run's flags."""
        doubts = [
            *_of_the_run(results),
            *_of_stocks(results, decision),
            *_of_reach(results, decision),
        ]
        levels: tuple[Level, ...] = ("fail", "warn")
        for level in levels:
            if reasons := [reason for weight, reason in doubts if weight == level]:
                return cls(level, reasons)
        return cls("pass", [])


def _of_the_run(results: Results) -> Iterator[Doubt]:
    if results.provenance.get("objections"):
        yield "fail", "the acceptance rules held this run back"
    if FISHERY in flagged(results, *_OF_UNITS):
        yield "fail", "the data may mix units"
    if flagged(results, "loss_today"):
        yield "fail", "today's costs exceed revenue, which may be a fault in the data"
    if not results.settings.diagnostics.enabled:
        yield "warn", "most diagnostics were switched off"
    if flagged(results, "cost_allocated"):
        yield "warn", "the fleets also earn from species that are not modelled"


def _of_stocks(results: Results, decision: Decision | None) -> Iterator[Doubt]:
    shares, fitted = catch_shares(results), fitted_stocks(results)
    binding = decision.binding if decision else []
    on_priors = resting_on_priors(results)
    helped = [name for name in flagged(results, *PRIORS.flags) if name not in on_priors]
    faults: list[tuple[list[str], str, Level]] = [
        (flagged(results, "not_converged"), "sampling did not converge for", "fail"),
        (
            [name for name in flagged(results, *_OF_UNITS) if name],
            "the data may mix units for",
            "fail",
        ),
        (on_priors, "the results rest largely on the priors for", "fail"),
        (helped, "the priors supply part of the result for", "warn"),
        (flagged(results, "index_scale"), "the fit is far from the biomass index of", "fail"),
        ([name for name in shares if name not in fitted], "there is no fit for", "fail"),
        (_point_estimates(results), "no uncertainty is known for", "fail"),
        (flagged(results, *MISFIT.flags), "a check of the fit fails for", "warn"),
        (flagged(results, "padded_year"), "some data look filled in for", "warn"),
        ([n for n in flagged(results, "large_step") if n], "a series swings widely for", "warn"),
        (flagged(results, "outside_assessment"), "Shoal has not checked the assessment of", "warn"),
    ]
    for names, fault, worst in faults:
        if not names:
            continue
        names = sorted(names, key=lambda name: -shares.get(name, 0.0))
        share = sum(shares.get(name, 0.0) for name in names)
        setting = [name for name in binding if name in names]
        clause = f"{fault} {some_stocks(names, len(shares), is_brief=True)}"
        if setting and share < SERIOUS_SHARE:
            clause = f"{fault} {listed(setting, most=3)}, on which the advised effort depends"
        elif len(names) < len(shares):
            clause += f", with {percent(share)} of the catch"
        yield (worst if setting or share >= SERIOUS_SHARE else "warn"), clause


def _point_estimates(results: Results) -> list[str]:
    parameters = Lookup(results, "parameters", "method", "quantity", "species")
    stocks = parameters.under("outside", "K")
    return [name for name in stocks if not parameters("outside", "K", name).lower > 0]


def _of_reach(results: Results, decision: Decision | None) -> Iterator[Doubt]:
    if decision is None or decision.safe == 0:
        return
    if not decision.binding and flagged(results, "long_shot"):
        yield "fail", "in many draws that effort does worse than today's"
    observed = f"{rounded(decision.lowest)} to {rounded(decision.highest)} times today's"
    beyond = max(decision.safe / decision.highest, decision.lowest / decision.safe)
    if beyond > FAR:
        yield "fail", f"that effort is far outside the range ever observed ({observed})"
    elif beyond > 1:
        yield "warn", f"that effort is outside the range ever observed ({observed})"
