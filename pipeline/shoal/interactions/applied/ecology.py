"""Joint draws of the interacting stocks: from a fit of them together, or from their own fits.

A coefficient counts as estimated if its posterior keeps at most 70% of the prior's spread. Without
a joint fit, the given coefficients are added to the stocks' own fits, other pairs do not interact,
and another growth curve is replaced by the Schaefer curve with the same MSY and Bmsy.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.fleets.paired import least_effective_draws
from shoal.interactions.applied.ledger import ASSUMED, ESTIMATED, Ledger
from shoal.interactions.estimation.coefficients import (
    CoefficientPriors,
    Community,
    coefficient_priors,
)
from shoal.interactions.estimation.joint_fit import JointFit, fit_jointly
from shoal.seeds import generator
from shoal.settings import Settings
from shoal.stocks.growth_curve import stock_quantities
from shoal.stocks.posterior import StockDraws
from shoal.stocks.result import StockFit
from shoal.wording import listed, number

# A coefficient counts as estimated once the series remove this much of its prior's spread.
MAX_SPREAD_KEPT = 0.7
MAX_ESS = 1000


@dataclass(frozen=True)
class Ecology:
    """The stocks' draws, and their biomass (draw, species) in the reference years."""

    species: list[str]
    community: Community
    today: Floats

    def among(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """Growth when rare, crowding and gamma of some species, with the rest held as today."""
        own, held = self.community, self.today.copy()
        held[:, rows] = 0
        growth = own.growth_when_rare - own.crowding * np.einsum("dij,dj->di", own.gamma, held)
        return growth[:, rows], own.crowding[:, rows], own.gamma[:, rows][:, :, rows]


def describe_ecology(
    fits: Mapping[str, StockFit],
    reference_years: Mapping[str, list[int]],
    settings: Settings,
    ledger: Ledger,
) -> Ecology:
    """The draws of these stocks, with their competition coefficients entered in the ledger."""
    species, own = list(fits), settings.interactions
    is_joint = own.joint_fit and _can_fit_jointly(fits, ledger)
    priors = coefficient_priors(species, own.competition, estimate=is_joint)
    ledger.limit_worth(least_effective_draws(fits.values()))
    rng, joint = generator(settings.seed, "interactions", "stocks"), None
    if is_joint and not priors.is_zero:
        min_ess = min(own.draws, settings.mcmc.min_ess, MAX_ESS)
        joint = fit_jointly(list(fits.values()), priors, own.draws, min_ess, rng)
        _report_convergence(joint, min_ess, ledger)
    draws = [fit.draws for fit in fits.values() if fit.draws is not None]
    community = joint.community if joint else _added_to_own_fits(draws, priors, own.draws, rng)
    _report_coefficients(species, community, priors, joint, ledger)
    _report_stocks(fits, community, joint is not None, ledger)
    _report_growth_curves(draws, joint is not None, ledger)
    today = [
        biomass[:, np.array(reference_years[stock.species]) - stock.first_year].mean(axis=1)
        for stock, biomass in zip(draws, community.biomass, strict=True)
    ]
    return Ecology(species, community, np.column_stack(today))


def _can_fit_jointly(fits: Mapping[str, StockFit], ledger: Ledger) -> bool:
    outside = [name for name, fit in fits.items() if fit.job.outside]
    if outside and len(fits) > 1:
        message = (
            f"The stocks are not fitted together, since {listed(outside)} has an outside "
            "assessment. Only the coefficients in interactions.competition apply."
        )
        ledger.flag("no_joint_fit", message)
    return not outside


def _added_to_own_fits(
    stocks: list[StockDraws], priors: CoefficientPriors, count: int, rng: np.random.Generator
) -> Community:
    """A stock's own fit already holds the others' mean effect, so gamma acts on their changes."""
    stocks = [stock.sample(count, rng) for stock in stocks]
    peaks = [stock_quantities(s.r, s.K, s.shape, np.ones(count), 1.0) for s in stocks]
    return Community(
        r=np.column_stack([2 * peak["fmsy"] for peak in peaks]),
        K=np.column_stack([2 * peak["bmsy"] for peak in peaks]),
        gamma=priors.mean + priors.spread * rng.standard_normal((count, *priors.mean.shape)),
        typical=np.column_stack([stock.biomass[:, :-1].mean(axis=1) for stock in stocks]),
        biomass=tuple(stock.biomass for stock in stocks),
    )


def _report_convergence(joint: JointFit, min_ess: int, ledger: Ledger) -> None:
    ledger.limit_worth(joint.ess)
    if not joint.converged:
        message = (
            f"The joint fit of the stocks did not converge: {number(joint.ess)} effective draws "
            f"of {min_ess} wanted, and R-hat {joint.rhat:.3f}. Its intervals may be too narrow. "
            "Name fewer interactions.species, or narrow the priors in interactions.competition."
        )
        ledger.flag("not_converged", message)


def _report_coefficients(
    species: list[str],
    community: Community,
    priors: CoefficientPriors,
    joint: JointFit | None,
    ledger: Ledger,
) -> None:
    untold, shifted = [], []
    for i, j in zip(*np.nonzero(1 - np.eye(len(species))), strict=True):
        pair, draws = f"{species[j]} on {species[i]}", community.gamma[:, i, j]
        kept = joint.prior_spread_kept[i, j] if joint else np.nan
        origin = "the settings" if priors.is_given[i, j] else "the default"
        basis = f"{'prior' if priors.spread[i, j] else 'value'} from {origin}"
        basis = basis if priors.is_given[i, j] or priors.spread[i, j] else "no effect, by default"
        if np.isfinite(kept):
            basis = f"joint fit, which keeps {min(kept, 1):.0%} of the spread of the {basis}"
            if kept > MAX_SPREAD_KEPT:
                untold.append(pair)
            distance = abs(np.median(draws) - priors.mean[i, j]) / priors.spread[i, j]
            if priors.is_given[i, j] and distance > 2.6:
                shifted.append(pair)
        source = ESTIMATED if kept <= MAX_SPREAD_KEPT else ASSUMED
        ledger.parameter("competition", draws, source, basis, species=species[i], other=species[j])
    if untold:
        message = (
            f"The series cannot tell the effect of {listed(untold, most=6)}: that takes many years "
            "in which the stocks move differently. These coefficients rest on their priors, so "
            "they count as assumed. Set what you know in interactions.competition."
        )
        ledger.flag("prior_dominated", message)
    if shifted:
        message = (
            f"The estimated effect of {listed(shifted)} lies outside the central 99% of its prior "
            "in interactions.competition. Check the prior's sign: competition is positive."
        )
        ledger.flag("prior_conflict", message)
    if joint and len(untold) < np.isfinite(joint.prior_spread_kept).sum():
        message = (
            "A competition coefficient measures how one stock's growth varies with another's "
            "size. A climate or a change in catchability that affects both can mimic it."
        )
        ledger.flag("correlation", message)


def _report_stocks(
    fits: Mapping[str, StockFit], community: Community, is_joint: bool, ledger: Ledger
) -> None:
    """r and K as the models use them. They count as assumed if the stock's priors dominate."""
    for column, (species, fit) in enumerate(fits.items()):
        leans_on_priors = any(flag.flag == "prior_dominated" for flag in fit.flags)
        basis = "outside assessment" if fit.job.outside else "joint fit" if is_joint else "own fit"
        if leans_on_priors:
            basis += ", resting largely on the stock's priors"
        source = ASSUMED if leans_on_priors else ESTIMATED
        for quantity, draws in (("r", community.r), ("K", community.K)):
            ledger.parameter(quantity, draws[:, column], source, basis, species=species)


def _report_growth_curves(stocks: list[StockDraws], is_joint: bool, ledger: Ledger) -> None:
    if others := [stock.species for stock in stocks if (stock.shape != 2).any()]:
        treatment = "are refitted with it" if is_joint else "get the one with their MSY and Bmsy"
        message = f"These models need Schaefer's growth curve, so {listed(others)} {treatment}."
        ledger.flag("schaefer_only", message)
