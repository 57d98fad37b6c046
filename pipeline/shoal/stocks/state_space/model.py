"""The posterior density of one stock's state-space model, over the sampler's points."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from shoal.arrays import Floats
from shoal.settings.stocks import StockSettings
from shoal.stocks.growth_curve import surplus_production
from shoal.stocks.model_choice import resolved
from shoal.stocks.posterior import Posterior, reported_quantities
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.coordinates import Coordinates
from shoal.stocks.state_space.evidence import stock_evidence
from shoal.stocks.state_space.index_updates import IndexUpdates
from shoal.stocks.state_space.likelihood import weighted_paths
from shoal.stocks.state_space.prior_density import PriorDensity

# With more parameters of single indices, proposing them all at once is slower than Gibbs steps.
MAX_JOINT_INDEX_DIM = 9


class StateSpaceModel:
    """A `Target` for the sampler. Paths hold log(B/K), then any log errors in catch.

    `monitored` names the reported quantities that must converge; by default, all.
    """

    def __init__(
        self,
        series: StockSeries,
        stock: StockSettings,
        growth: str,
        monitored: Collection[str] | None = None,
    ) -> None:
        stock = resolved(stock)
        self.series, self.priors = series, stock_priors(series, stock, growth)
        self.coordinates = Coordinates(series, self.priors)
        self.evidence = stock_evidence(series, stock, self.priors)
        self.dim, self._states = len(self.coordinates.free), len(self.evidence.catch) + 1
        self.shock_count = self._states + self.evidence.has_catch_error * (self._states - 1)
        self._monitored, self._last = monitored, len(series.catch) - 1
        # JABBA reckons F from the reported catch.
        f_has_error = self.evidence.has_catch_error and stock.model != "jabba"
        self._catch_error_row = self._states + self._last if f_has_error else None
        self._prior_density = PriorDensity(
            series, stock, self.priors, self.coordinates, self.evidence, self._catch_error_row
        )
        stock_dim = self.coordinates.stock_dim
        has_many_indices = stock_dim > 0 and self.dim - stock_dim > MAX_JOINT_INDEX_DIM
        self.joint_dim = stock_dim if has_many_indices else self.dim

    def log_density(self, points: Floats, shocks: Floats, mode_steps: int) -> tuple[Floats, Floats]:
        """Log posterior relative to the shocks (walker,), and paths (shock, walker)."""
        return self._evaluate(points, np.ascontiguousarray(shocks), mode_steps, invert=False)

    def gibbs_step(
        self, points: Floats, paths: Floats, mode_steps: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats, Floats]:
        """Points with each index's parameters updated, shocks that keep the paths, and density."""
        points, shocks = self._index_updates.updated(points, paths, rng), np.array(paths, order="C")
        return points, shocks, self._evaluate(points, shocks, mode_steps, invert=True)[0]

    @cached_property
    def _index_updates(self) -> IndexUpdates:
        return IndexUpdates(self.series, self.priors, self.coordinates)

    def _evaluate(
        self, points: Floats, shocks: Floats, mode_steps: int, invert: bool
    ) -> tuple[Floats, Floats]:
        logs, evidence = self.coordinates.for_likelihood(points), self.evidence
        density, paths, log_harvest = weighted_paths(logs, shocks, evidence, mode_steps, invert)
        self._prior_density.add_to(density, points, logs, paths, log_harvest)
        return density, paths

    def parameters(self, points: Floats) -> dict[str, Floats]:
        """Every parameter, from points (dim, ...), with fixed ones exactly as given."""
        return self.coordinates.parameters(points)

    def dispersed_start(self, count: int, rng: np.random.Generator) -> Floats:
        """Points (dim, count) from which to look for the posterior."""
        return self.coordinates.dispersed(count, rng)

    def monitored(self, points: Floats, paths: Floats) -> dict[str, Floats]:
        """Logarithms of the reported quantities, and the autocorrelation as it is."""
        catch = np.exp(paths[self._catch_error_row]) if self._catch_error_row else 1.0
        values = reported_quantities(self.parameters(points), np.exp(paths[self._last]), catch)
        return {
            name: values[name] if name == "process_autocorrelation" else np.log(values[name])
            for name in self._monitored or values
        }

    def posterior(self, parameters: dict[str, Floats], paths: Floats) -> Posterior:
        """From parameters (chain, draw) and paths (chain, draw, shock)."""
        years, evidence, latent = len(self.series.catch), self.evidence, {}
        biomass, removals = np.exp(paths[..., : self._states]), evidence.catch
        biomass *= parameters["K"][..., None]
        if evidence.has_catch_error:
            removals = latent["removals"] = removals * np.exp(paths[..., self._states :])
        if self._catch_error_row:
            latent["harvest_rate"] = removals[..., :years] / biomass[..., :years]
        if self._states > years + 1:
            latent["later_biomass"] = biomass[..., years + 1 :]
        if "later_biomass" in latent or "process_autocorrelation" in parameters:
            r, k, shape = (parameters[name][..., None] for name in ("r", "K", "shape"))
            before = biomass[..., years - 1 : -1]
            left = before + surplus_production(before, r, k, shape) - removals[..., years - 1 :]
            expected = np.maximum(left, evidence.floor * k)
            latent["process_error"] = np.log(biomass[..., years:] / expected)
        kept = np.ascontiguousarray(biomass[..., : years + 1])
        return Posterior(self.series.first_year, parameters, kept, latent)
