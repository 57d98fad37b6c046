"""The posterior density of one stock's state-space model, over the sampler's points."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from shoal.arrays import Floats
from shoal.settings.stocks import StockSettings
from shoal.stocks.growth_curve import bmsy_over_k, surplus_production
from shoal.stocks.model_choice import resolved
from shoal.stocks.posterior import Posterior, reported_quantities
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.priors.density import PriorRow, add_log_priors
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.coordinates import Coordinates
from shoal.stocks.state_space.evidence import stock_evidence
from shoal.stocks.state_space.index_updates import IndexUpdates
from shoal.stocks.state_space.likelihood import (
    CATCH,
    HARVEST,
    PROCESS,
    SHAPE,
    K,
    R,
    weighted_paths,
)

BOUND_STIFFNESS = 500.0  # as in JABBA, so that its settings carry over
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
        self._f_has_error = self.evidence.has_catch_error and stock.model != "jabba"
        self._log_bounds = np.log(stock.depletion_bounds) if stock.depletion_bounds else None
        self._prior_table = np.array([prior.row for prior in self.coordinates.free.values()])
        self._derived = [name for name in self.priors if name not in self.coordinates.rows]
        if not series.catch[-1] and "f_over_fmsy" in self._derived:
            self._derived.remove("f_over_fmsy")  # it is zero, whatever the parameters
        self._derived_table = np.array([log_prior(self.priors[n]).row for n in self._derived])
        self._anchored_states, self._anchor_table = self._anchor_corrections(stock)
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
        add_log_priors(self._prior_table, self.coordinates.free_logs(points), density)
        if self._derived:
            add_log_priors(
                self._derived_table, self._derived_logs(logs, paths, log_harvest), density
            )
        if self._anchored_states:
            add_log_priors(self._anchor_table, paths[self._anchored_states], density)
        if self._log_bounds is not None:
            states = paths[: len(self.series.catch)]
            beyond = states - np.clip(states, *self._log_bounds)
            density -= BOUND_STIFFNESS * np.einsum("tw,tw->w", beyond, beyond)
        return density, paths

    def parameters(self, points: Floats) -> dict[str, Floats]:
        """Every parameter, from points (dim, ...), with fixed ones exactly as given."""
        return self.coordinates.parameters(points)

    def dispersed_start(self, count: int, rng: np.random.Generator) -> Floats:
        """Points (dim, count) from which to look for the posterior."""
        return self.coordinates.dispersed(count, rng)

    def monitored(self, points: Floats, paths: Floats) -> dict[str, Floats]:
        """Logarithms of the reported quantities, and the autocorrelation as it is."""
        catch = np.exp(self._last_catch_error(paths))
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
        if self._f_has_error:
            latent["harvest_rate"] = removals[..., :years] / biomass[..., :years]
        if self._states > years + 1:
            latent["later_biomass"] = biomass[..., years + 1 :]
        if latent.keys() & {"later_biomass"} or "process_autocorrelation" in parameters:
            r, k, shape = (parameters[name][..., None] for name in ("r", "K", "shape"))
            before = biomass[..., years - 1 : -1]
            left = before + surplus_production(before, r, k, shape) - removals[..., years - 1 :]
            expected = np.maximum(left, evidence.floor * k)
            latent["process_error"] = np.log(biomass[..., years:] / expected)
        kept = np.ascontiguousarray(biomass[..., : years + 1])
        return Posterior(self.series.first_year, parameters, kept, latent)

    def _last_catch_error(self, paths: Floats) -> Floats | float:
        return paths[self._states + self._last] if self._f_has_error else 0.0

    def _derived_logs(self, logs: Floats, paths: Floats, log_harvest: Floats) -> Floats:
        """The logarithm of each derived quantity that has a prior, as (quantity, walker)."""
        log_fmsy, last_x = logs[R] - logs[SHAPE], paths[self._last]

        def log_bmsy_over_k() -> Floats:
            return np.log(bmsy_over_k(np.exp(np.clip(logs[SHAPE], -20, 20))))

        def derived(name: str) -> Floats:
            match name:
                case "mean_f_over_fmsy":
                    return log_harvest - log_fmsy
                case "msy":
                    return log_fmsy + logs[K] + log_bmsy_over_k()
                case "b_over_bmsy":
                    return last_x - log_bmsy_over_k()
                case "f_over_fmsy":
                    log_catch = np.log(self.series.catch[-1]) + self._last_catch_error(paths)
                    return log_catch - logs[K] - last_x - log_fmsy
                case "catch_sd_ratio":
                    return (logs[CATCH] - logs[HARVEST]) / 2
            variance = name.replace("observation_sd_ratio", "observation_variance", 1)
            return (logs[self.coordinates.rows.index(variance)] - logs[PROCESS]) / 2

        return np.array([derived(name) for name in self._derived])

    def _anchor_corrections(self, stock: StockSettings) -> tuple[list[int], Floats]:
        """Priors on depletion enter the likelihood as Gaussians. These rows swap them back."""
        states, rows = [], []
        for year, prior in stock.priors.depletion.items():
            if (t := year - self.series.first_year) <= len(self.series.catch):
                precision, linear = (
                    self.evidence.anchor_precision[t],
                    self.evidence.anchor_linear[t],
                )
                states += [t, t]
                rows += [
                    log_prior(prior).row,
                    PriorRow(-np.inf, np.inf, 0, -linear, -precision / 2),
                ]
        return states, np.array(rows, dtype=float)
