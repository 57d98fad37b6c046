"""The surplus under quotas, maximised for every draw at once by an interior-point method."""

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.market.demand import valuation
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.settling import solve_each

MAX_STEPS = 300
TOLERANCE = 1e-12
BALANCE = 1e-9
# Solving for a step loses digits as the bounds come close, so a stalled draw may stop here.
PATIENCE, ROUGH_BALANCE = 60, 1e-6


class QuotaProblem:
    """Maximise utility less cost, subject to rows @ point <= bounds.

    The point holds efforts, and then landings if these may fall short of the harvest, in units
    that make a vector of ones a feasible start. The rows are the quotas, the positivity of the
    point, and with discards the limit that the harvest sets to landings.
    """

    def __init__(self, model: MarketModel, rates: Floats, quota: Floats, discards: bool) -> None:
        draws, species, gears = rates.shape
        self.model, self.quota, self.discards = model, quota, discards
        self.effort_unit = _modest_effort(model, rates, quota)
        self.caught = self.landed = rates * self.effort_unit[:, None, :]
        self.spent = model.cost * self.effort_unit
        supply = np.zeros((draws, 0, gears))
        if discards:
            total = self.caught.sum(axis=2, keepdims=True)
            half = np.tile(np.eye(species) / 2, (draws, 1, 1))
            self.landed = np.concatenate([0 * rates, half * total], axis=2)
            self.spent = np.hstack([self.spent, np.zeros((draws, species))])
            # The landings of a lost stock count for nothing, and need only stay bounded.
            with np.errstate(invalid="ignore"):
                shares = np.where(total == 0, 1 / gears, self.caught / total)
            supply = np.concatenate([-shares, half], axis=2)
        positive = np.tile(-np.eye(self.spent.shape[1]), (draws, 1, 1))
        self.rows = np.concatenate([self.landed / quota[:, :, None], positive, supply], axis=1)
        self.bounds = 1.0 * (np.arange(self.rows.shape[1]) < species)

    @np.errstate(all="ignore")
    def solve(self) -> tuple[Floats, Floats]:
        """Effort (draw, gear) and quota prices (draw, species); NaN where the search fails."""
        point = np.ones(self.spent.shape)
        slack = self.bounds - _times(self.rows, point)
        multipliers = self._slopes(point)[2] / slack
        is_done, length = np.zeros(len(point), dtype=bool), np.zeros(len(point))
        for number in range(MAX_STEPS):
            gradient, curvature, stakes = self._slopes(point)
            gap = (slack * multipliers / stakes).mean(axis=1)
            size = gradient + 2 * self.spent + _times(np.abs(self.rows.mT), multipliers)
            error = (np.abs(gradient - _times(self.rows.mT, multipliers)) / size).max(axis=1)
            allowed = BALANCE if number < PATIENCE else ROUGH_BALANCE
            is_done |= (gap < max(TOLERANCE, 1e-3 * allowed)) & (error < allowed)
            if (is_done | np.isnan(gap)).all():
                break
            # The barrier must not fall faster than the gradient comes into balance.
            target = np.where(length > 0.8, 0.03, 0.4) * gap
            target = np.maximum(target, np.maximum(np.minimum(gap, 0.01 * error), 0.3 * TOLERANCE))
            barrier, weight = target[:, None] * stakes / slack, multipliers / slack
            step = _solve_scaled(
                curvature + self.rows.mT @ (weight[:, :, None] * self.rows),
                gradient - _times(self.rows.mT, barrier),
            )
            step[is_done] = 0.0
            used = _times(self.rows, step)
            change = np.where(is_done[:, None], 0.0, barrier - multipliers + weight * used)
            length = self._step_length(point, step, used / slack, -change / multipliers)
            point += length[:, None] * step
            slack -= length[:, None] * used
            multipliers += length[:, None] * change
        point[~is_done], multipliers[~is_done] = np.nan, np.nan
        return self._on_bounds(point, multipliers, slack, stakes)

    def _on_bounds(
        self, point: Floats, multipliers: Floats, slack: Floats, stakes: Floats
    ) -> tuple[Floats, Floats]:
        """The method only approaches zero effort and zero quota prices; make them exact."""
        species, gears = self.caught.shape[1:]
        is_slack = slack[:, :species] > 1e3 * (multipliers / stakes)[:, :species]
        outlay = (point * self.spent)[:, :gears]
        is_idle = outlay < 100 * TOLERANCE**0.75 * stakes[:, species : species + gears]
        effort = np.where(is_idle, 0.0, point[:, :gears]) * self.effort_unit
        return effort, np.where(is_slack, 0.0, multipliers[:, :species] / self.quota)

    def _step_length(self, point: Floats, step: Floats, *consumed: Floats) -> Floats:
        """Stay inside the bounds, and where prices are still close to their tangent."""
        landings, change = _times(self.landed, point), _times(self.landed, step)
        with np.errstate(invalid="ignore"):
            relative = np.where(landings == 0, 0.0, np.abs(change) / landings).max(axis=1)
        elasticity = np.minimum(np.minimum(self.model.sigma, self.model.eta), 1.5)
        limits = [*(part.max(axis=1) / 0.995 for part in consumed), 2 * relative / elasticity]
        return 1 / np.maximum(np.max(limits, axis=0), 1)

    def _slopes(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient of the surplus, minus its Hessian, and the money at stake in each row."""
        model, landings = self.model, _times(self.landed, point)
        price, _ = valuation(model, landings)
        with np.errstate(invalid="ignore", divide="ignore"):
            value = np.where(landings == 0, 0.0, price * landings)
            relative = self.landed / np.where(landings == 0, 1.0, landings)[:, :, None]
            marginal = _times(relative.mT, value)
            own = relative.mT @ (relative * (value / model.sigma[:, None])[:, :, None])
            cross = ((1 / model.eta - 1 / model.sigma) / value.sum(axis=1))[:, None] * marginal
            stakes = self._stakes(point, value)
        return marginal - self.spent, own + cross[:, :, None] * marginal[:, None, :], stakes

    def _stakes(self, point: Floats, value: Floats) -> Floats:
        """One barrier for all would swamp a species that earns next to nothing, and its gear."""
        gears = self.caught.shape[2]
        cost, harvest = self.spent[:, :gears], _times(self.caught, point[:, :gears])
        outlay = (cost * point[:, :gears]).sum(axis=1, keepdims=True)
        to_double = np.fmin.reduce(harvest[:, :, None] / self.caught, axis=1) * cost
        of_species = np.where(value == 0, outlay, value)
        extra = [of_species] * (2 if self.discards else 0)
        return np.hstack([np.minimum(of_species, outlay), np.fmin(to_double, outlay), *extra])


def _modest_effort(model: MarketModel, rates: Floats, quota: Floats) -> Floats:
    """Equal spending on all gears that breaks even, cut to what half of the quotas allow."""
    gears = rates.shape[2]
    caught = _times(rates, 1 / model.cost)
    price, _ = valuation(model, caught)
    with np.errstate(all="ignore"):
        revenue = np.where(caught == 0, 0.0, price * caught).sum(axis=1)
        break_even = ((revenue / gears) ** model.eta)[:, None] / model.cost
        return np.minimum(break_even, 0.5 / gears / (rates / quota[:, :, None]).max(axis=1))


def _solve_scaled(matrix: Floats, vector: Floats) -> Floats:
    unit = 1 / np.sqrt(np.abs(np.diagonal(matrix, axis1=1, axis2=2)))
    return unit * solve_each(matrix * unit[:, :, None] * unit[:, None, :], vector * unit)


def _times(matrix: Floats, vector: Floats) -> Floats:
    return np.einsum("dij,dj->di", matrix, vector)
