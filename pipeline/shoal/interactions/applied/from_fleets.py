"""Fleets as sectors or as gears, such that today's effort gives today's catch, revenue and cost.

Catchability is catch per effort over the draw's biomass. Catch without effort, and other fleets'
catch of a sector's target, stay fixed harvest rates. A sector bears its fleets' costs by its
target's share of their revenue. A gear is one fleet, or several at today's shares. Each species has
one price, and costs are scaled so that every fleet keeps its ratio of cost to revenue. Demand
passes through today's prices and landings in every draw.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.fleets.effective import EffectiveFleet
from shoal.interactions.applied.ecology import Ecology
from shoal.interactions.market import simplified
from shoal.interactions.market.demand import calibrate_demand
from shoal.interactions.market.model import MarketModel
from shoal.interactions.sectors.model import Sectors


class NotApplicableError(Exception):
    """The data do not allow a model, for the reason given."""


@dataclass(frozen=True)
class FleetTotals:
    """Yearly totals today: catch and revenue (species, fleet), effort and cost (fleet,).

    Revenue is gross, and kept_share (fleet,) of it is left after any crew share.
    background (species,) is the catch that no effort steers.
    """

    fleets: list[str]
    effort: Floats
    catch: Floats
    revenue: Floats
    kept_share: Floats
    cost: Floats
    background: Floats

    @property
    def cost_ratio(self) -> Floats:
        """Each fleet's cost over the revenue that it keeps; 1 means no rent."""
        kept = self.kept_share * self.revenue.sum(axis=0)
        return np.divide(self.cost, kept, out=np.full(len(kept), np.inf), where=kept > 0)


def todays_accounts(fleet: EffectiveFleet, break_even: bool) -> FleetTotals:
    """The accounts of the fleets that earn something from the species in `fleet`."""
    if not fleet.fleets:
        raise NotApplicableError("it needs each fleet's effort. Add an effort table.")
    if fleet.fleet_value is None:
        raise NotApplicableError("it needs a price for the species. Add them to the price table.")
    revenue = fleet.fleet_catch * fleet.fleet_value
    kept, cost = np.ones(len(fleet.fleets)), revenue.sum(axis=0)
    if fleet.costs is not None and not break_even:
        kept, cost = fleet.as_known().kept_share[0], fleet.as_known().spending[0]
    earns = kept * revenue.sum(axis=0) > 0
    if not earns.any():
        raise NotApplicableError("no fleet earns anything from these species.")
    return FleetTotals(
        fleets=[name for name, is_kept in zip(fleet.fleets, earns, strict=True) if is_kept],
        # Sectors, gears and taxes join fleets, so unlike efforts are measured by what they cost.
        effort=(fleet.fleet_effort if fleet.has_one_unit else cost)[earns],
        catch=fleet.fleet_catch[:, earns],
        revenue=revenue[:, earns],
        kept_share=kept[earns],
        cost=cost[earns],
        background=fleet.background_catch + fleet.fleet_catch[:, ~earns].sum(axis=1),
    )


@dataclass(frozen=True)
class SectorCase:
    """The model, with today's stocks (draw, 2), and the sectors' effort and catch (2,).

    held_share (2,) is the part of each species' catch that its own sector does not take.
    """

    species: list[str]
    fleets: list[list[str]]
    model: Sectors
    stock: Floats
    effort: Floats
    catch: Floats
    held_share: Floats


def sector_case(
    ecology: Ecology, accounts: FleetTotals, chosen: Mapping[str, list[str]], discount: float
) -> SectorCase:
    """A sector catches only its target, and bears its fleets' costs by that species' revenue.

    All other catch of the two species stays as a fixed harvest rate.
    """
    rows, members = _sectors(ecology.species, accounts, chosen)
    effort, catch = members @ accounts.effort, (members * accounts.catch[rows]).sum(axis=1)
    earned = members * accounts.revenue[rows] * accounts.kept_share
    species = [ecology.species[row] for row in rows]
    for name, revenue in zip(species, earned.sum(axis=1), strict=True):
        if revenue == 0:
            raise NotApplicableError(
                f"it needs two species that different fleets target, and no fleet of its own "
                f"earns from {name}. Choose others in interactions.sectors."
            )
    stock, (growth, crowding, gamma) = ecology.today[:, rows], ecology.among(rows)
    held = accounts.background[rows] + accounts.catch[rows].sum(axis=1) - catch
    each_draw = np.ones((len(stock), 1))
    model = Sectors(
        alpha=growth - held / stock,
        a=crowding,
        gamma=-crowding * gamma[:, [0, 1], [1, 0]],
        theta=catch / effort / stock,
        price=each_draw * earned.sum(axis=1) / catch,
        cost=each_draw * (earned @ accounts.cost_ratio) / effort,
        delta=np.full(len(stock), discount),
    )
    fleets = [list(np.array(accounts.fleets)[own > 0]) for own in members]
    return SectorCase(species, fleets, model, stock, effort, catch, held / (held + catch))


def _sectors(
    species: list[str], accounts: FleetTotals, chosen: Mapping[str, list[str]]
) -> tuple[Ints, Floats]:
    """The rows of the two species, and which fleets (2, fleet) belong to the sector of each."""
    if chosen:
        if lacking := [name for name in chosen if name not in species]:
            raise NotApplicableError(f"{lacking[0]}, in interactions.sectors, has no fit.")
        return np.array([species.index(name) for name in chosen]), _members(chosen, accounts)
    earned = accounts.revenue.sum(axis=1)
    if np.count_nonzero(earned) < 2 or len(accounts.fleets) < 2:
        raise NotApplicableError("it needs two species with a price, and two fleets to fish them.")
    rows = np.argsort(-earned, kind="stable")[:2]
    shares = accounts.catch[rows] / accounts.catch[rows].sum(axis=1, keepdims=True)
    return rows, 1.0 * np.array([shares[0] > shares[1], shares[1] > shares[0]])


def _members(groups: Mapping[str, list[str]], accounts: FleetTotals) -> Floats:
    return np.array([np.isin(accounts.fleets, group) for group in groups.values()], dtype=float)


@dataclass(frozen=True)
class MarketCase:
    """The model, with today's stocks (draw, species), catch and price (species,), effort (gear,).

    catch_at_fmsy (draw, species) is the fleets' part of what each stock's own Fmsy takes today.
    """

    species: list[str]
    gears: list[str]
    model: MarketModel
    stock: Floats
    catch: Floats
    price: Floats
    effort: Floats
    catch_at_fmsy: Floats

    @property
    def cost_ratio(self) -> Floats:
        """Each gear's cost over its revenue today."""
        return self.model.cost[0] / (self.price @ self.model.catch_rates(self.stock)[0])


def marketed(accounts: FleetTotals) -> Ints:
    """The rows of the species that the fleets sell."""
    return np.flatnonzero(accounts.revenue.sum(axis=1) > 0)


def market_case(
    ecology: Ecology,
    accounts: FleetTotals,
    groups: Mapping[str, list[str]],
    sigma: Floats,
    eta: Floats,
    discount: float,
) -> MarketCase:
    """Each gear is its fleets at today's shares, and demand passes through today's sales.

    A species has one price here. So that a fleet which sells dearer keeps its advantage, costs are
    scaled to leave each fleet's ratio of cost to revenue as it is.
    """
    rows = marketed(accounts)
    grouped = {fleet for group in groups.values() for fleet in group}
    gears = {name: group for name, group in groups.items() if set(group) & set(accounts.fleets)}
    gears |= {fleet: [fleet] for fleet in accounts.fleets if fleet not in grouped}
    members, by_fleet = _members(gears, accounts), accounts.catch[rows]
    catch, effort = by_fleet.sum(axis=1), members @ accounts.effort
    price = accounts.revenue[rows].sum(axis=1) / catch
    stock, (growth, crowding, gamma) = ecology.today[:, rows], ecology.among(rows)
    r, ones = growth - accounts.background[rows] / stock, np.ones(stock.shape)
    alpha, beta = calibrate_demand(price * ones, catch * ones, sigma, eta)
    model = MarketModel(
        r=r,
        kappa=r / crowding,
        x_min=0 * ones,
        gamma=gamma + np.eye(len(rows)),
        chi=ones,
        nu=(by_fleet @ members.T / effort) / stock[:, :, None],
        cost=ones[:, :1] * (members @ (accounts.cost_ratio * (price @ by_fleet)) / effort),
        alpha=alpha,
        eta=eta,
        sigma=sigma,
        beta=beta,
        rho=np.full(len(stock), discount),
    )
    steered = catch / (catch + accounts.background[rows])
    at_fmsy = ecology.community.r[:, rows] / 2 * stock * steered
    species = [ecology.species[row] for row in rows]
    return MarketCase(species, list(gears), model, stock, catch, price, effort, at_fmsy)


def without_bycatch(case: MarketCase) -> MarketCase:
    """A gear for each species, which bears the present gears' costs by that species' revenue."""
    catch_by_gear = case.model.catch_rates(case.stock)[0] * case.effort
    cost = case.price * (catch_by_gear @ case.cost_ratio)
    model = simplified.with_selective_gears(case.model, case.stock, cost / case.catch)
    return replace(case, model=model, effort=cost, gears=[f"{name} alone" for name in case.species])
