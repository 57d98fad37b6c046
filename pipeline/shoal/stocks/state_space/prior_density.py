"""The priors of a stock as a density: on its parameters, and on what they and its path imply."""

import numpy as np

from shoal.arrays import Floats
from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.growth_curve import bmsy_over_k
from shoal.stocks.priors.density import PriorRow, add_log_priors
from shoal.stocks.priors.distributions import log_prior
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.state_space.coordinates import Coordinates
from shoal.stocks.state_space.likelihood import CATCH, HARVEST, PROCESS, SHAPE, Evidence, K, R

BOUND_STIFFNESS = 500.0  # as in JABBA, so that its settings carry over


class PriorDensity:
    """All priors, less the Gaussians that stand for those on depletion in the `Evidence`.

    `catch_error_row` is the row of a path whose error in catch enters the last year's F, if any.
    """

    def __init__(
        self,
        series: StockSeries,
        stock: StockSettings,
        priors: dict[str, Prior],
        coordinates: Coordinates,
        evidence: Evidence,
        catch_error_row: int | None = None,
    ) -> None:
        self._catch, self._coordinates = series.catch, coordinates
        self._catch_error_row = catch_error_row
        self._log_bounds = np.log(stock.depletion_bounds) if stock.depletion_bounds else None
        self._table = np.array([prior.row for prior in coordinates.free.values()])
        self._derived = [name for name in priors if name not in coordinates.rows]
        if not series.catch[-1] and "f_over_fmsy" in self._derived:
            self._derived.remove("f_over_fmsy")  # it is zero, whatever the parameters
        self._derived_table = np.array([log_prior(priors[name]).row for name in self._derived])
        self._anchored_states: list[int] = []
        rows = []
        for year, prior in stock.priors.depletion.items():
            if (t := year - series.first_year) <= len(series.catch):
                precision, linear = evidence.anchor_precision[t], evidence.anchor_linear[t]
                self._anchored_states += [t, t]
                rows += [
                    log_prior(prior).row,
                    PriorRow(-np.inf, np.inf, 0, -linear, -precision / 2),
                ]
        self._anchor_table = np.array(rows, dtype=float)

    def add_to(
        self, density: Floats, points: Floats, logs: Floats, paths: Floats, log_harvest: Floats
    ) -> None:
        """Add to `density` (walker,). The last three are those of `weighted_paths`."""
        add_log_priors(self._table, self._coordinates.free_logs(points), density)
        if self._derived:
            derived = [self._log_of(name, logs, paths, log_harvest) for name in self._derived]
            add_log_priors(self._derived_table, np.array(derived), density)
        if self._anchored_states:
            add_log_priors(self._anchor_table, paths[self._anchored_states], density)
        if self._log_bounds is not None:
            states = paths[: len(self._catch)]
            beyond = states - np.clip(states, *self._log_bounds)
            density -= BOUND_STIFFNESS * np.einsum("tw,tw->w", beyond, beyond)

    def _log_of(self, name: str, logs: Floats, paths: Floats, log_harvest: Floats) -> Floats:
        log_fmsy, last_state = logs[R] - logs[SHAPE], paths[len(self._catch) - 1]
        match name:
            case "mean_f_over_fmsy":
                return log_harvest - log_fmsy
            case "msy":
                return log_fmsy + logs[K] + _log_bmsy_over_k(logs[SHAPE])
            case "biomass":
                return logs[K] + last_state
            case "b_over_bmsy":
                return last_state - _log_bmsy_over_k(logs[SHAPE])
            case "f_over_fmsy":
                error = paths[self._catch_error_row] if self._catch_error_row else 0.0
                return np.log(self._catch[-1]) + error - logs[K] - last_state - log_fmsy
            case "catch_sd_ratio":
                return (logs[CATCH] - logs[HARVEST]) / 2
        variance = name.replace("observation_sd_ratio", "observation_variance", 1)
        return (logs[self._coordinates.rows.index(variance)] - logs[PROCESS]) / 2


def _log_bmsy_over_k(log_shape: Floats) -> Floats:
    return np.log(bmsy_over_k(np.exp(np.clip(log_shape, -20, 20))))
