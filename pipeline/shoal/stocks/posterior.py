"""The posterior of one stock, and the quantities that are reported from it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from shoal.arrays import Floats
from shoal.stocks.growth_curve import bmsy_over_k, stock_quantities
from shoal.stocks.series.observations import StockSeries
from shoal.stocks.series.walk import has_effort_for_walk

_ZERO_BY_DEFAULT = ("process_autocorrelation", "last_process_error", "harvest_sd")


def _absent() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class StockDraws:
    """Draws of one stock, as later stages use them. A point estimate is a single draw.

    Attributes:
        r: Growth rate per year (draw,), in the curve of `shoal.stocks.growth_kernels`.
        K: Carrying capacity in catch units (draw,).
        shape: 2 is Schaefer and 1 is Fox (draw,).
        process_variance: Stationary variance of the yearly error in log biomass (draw,).
        biomass: At the start of each catch year from `first_year`, and of the year after the
            last (draw, year).
        process_autocorrelation: Of that error, from one year to the next (draw,). Default 0.
        last_process_error: The error in the last biomass (draw,). Default 0.
        harvest_sd: Of the yearly change in log harvest rate (draw,). 0 without a random walk.
        later_process_errors: Errors in the following years, as far as a survey after the last
            catch tells of them (draw, year). Usually it has no years.
        last_harvest_rate: In the last catch year (draw,), if not reported catch over biomass.
        later_biomass: After each of `later_process_errors`, as the fit has it (draw, year).

    Example:
        >>> draws = fit.draws.sample(1000, np.random.default_rng(1))  # doctest: +SKIP
        >>> np.median(draws.biomass[:, -1] / draws.K)  # doctest: +SKIP
    """

    species: str
    first_year: int
    r: Floats
    K: Floats
    shape: Floats
    process_variance: Floats
    biomass: Floats
    process_autocorrelation: Floats = field(default_factory=_absent)
    last_process_error: Floats = field(default_factory=_absent)
    harvest_sd: Floats = field(default_factory=_absent)
    later_process_errors: Floats = field(default_factory=_absent)
    last_harvest_rate: Floats | None = None
    later_biomass: Floats | None = None

    def __post_init__(self) -> None:
        # Defaults follow the number of draws, also through `dataclasses.replace`.
        for name in _ZERO_BY_DEFAULT:
            if not np.any(getattr(self, name)):
                object.__setattr__(self, name, np.zeros(len(self.r)))
        if not self.later_process_errors.size:
            object.__setattr__(self, "later_process_errors", np.zeros((len(self.r), 0)))

    def __repr__(self) -> str:
        years = self.years
        return f"StockDraws of {self.species}: {len(self.r):,} draws, {years[0]}-{years[-1]}"

    @property
    def years(self) -> range:
        """The years of `biomass`."""
        return range(self.first_year, self.first_year + self.biomass.shape[1])

    def sample(self, count: int, rng: np.random.Generator) -> "StockDraws":
        """`count` draws in random order, none repeated before all have been used."""
        chosen = rng.permutation(np.resize(rng.permutation(len(self.r)), count))
        arrays = {name: v[chosen] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)


@dataclass(frozen=True)
class Posterior:
    """Parameters (chain, draw), and biomass (chain, draw, year) from `first_year`.

    A chain is one ensemble, and its draws run walker by walker. The parameters are r, K, shape
    and process_variance; for Shoal's own fits also initial_depletion, and q[INDEX] and
    observation_variance[INDEX] for each index; and in models that have them
    process_autocorrelation, harvest_variance and catch_variance.

    `latent` holds further states (chain, draw, year), in models that have them:

    - later_biomass: after the last of `biomass`, as far as the surveys go
    - process_error: in the last of `biomass`, and in each of `later_biomass`
    - removals: the true catch from `first_year`, where the reported one has error
    - harvest_rate: from `first_year`, where it is not reported catch over biomass
    """

    first_year: int
    parameters: dict[str, Floats]
    biomass: Floats
    latent: dict[str, Floats] = field(default_factory=dict)

    @property
    def all_biomass(self) -> Floats:
        """`biomass`, continued through any years that have a survey but no catch."""
        if "later_biomass" not in self.latent:
            return self.biomass
        return np.concatenate([self.biomass, self.latent["later_biomass"]], axis=-1)

    def removals(self, series: StockSeries) -> Floats:
        """What left the stock in each catch year (chain, draw, year), in catch units."""
        years = self.biomass.shape[-1] - 1
        if "removals" in self.latent:
            return self.latent["removals"][..., :years]
        return np.broadcast_to(self._reported_catch(series), (*self.biomass.shape[:2], years))

    def harvest_rates(self, series: StockSeries) -> Floats:
        """F in each catch year (chain, draw, year), as a share of the biomass at its start."""
        if "harvest_rate" in self.latent:
            return self.latent["harvest_rate"]
        return self._reported_catch(series) / self.biomass[..., :-1]

    def draws(self, species: str, series: StockSeries | None = None) -> StockDraws:
        """The draws of all chains in one row. Give the series if they are to be projected."""
        values = {name: draws.ravel() for name, draws in self.parameters.items()}
        count = len(values["r"])
        latent = {name: states.reshape(count, -1) for name, states in self.latent.items()}
        errors, zeros = latent.get("process_error", np.zeros((count, 1))), np.zeros(count)
        harvest_sd = np.sqrt(values.get("harvest_variance", zeros))
        if series and has_effort_for_walk(series):
            # The walk skips the years with effort, so its variance does not describe them.
            catch, rates = np.array(series.catch), self.harvest_rates(series).reshape(count, -1)
            if len(fished := np.flatnonzero((catch[1:] > 0) & (catch[:-1] > 0))):
                steps = np.log(rates[:, fished + 1] / rates[:, fished])
                harvest_sd = np.sqrt(np.mean(steps**2, axis=1))
        return StockDraws(
            species,
            self.first_year,
            values["r"],
            values["K"],
            values["shape"],
            values["process_variance"],
            self.biomass.reshape(count, -1),
            process_autocorrelation=values.get("process_autocorrelation", zeros),
            last_process_error=errors[:, 0],
            harvest_sd=harvest_sd,
            later_process_errors=errors[:, 1:],
            last_harvest_rate=latent["harvest_rate"][:, -1] if "harvest_rate" in latent else None,
            later_biomass=latent.get("later_biomass"),
        )

    def quantities(self, series: StockSeries) -> dict[str, Floats]:
        """The rows of parameters.csv, each (chain, draw)."""
        biomass, catch = self.biomass[..., -2], np.array(series.catch[-1])
        if "harvest_rate" in self.latent:
            catch = self.latent["harvest_rate"][..., -1] * biomass
        return reported_quantities(self.parameters, biomass / self.parameters["K"], catch)

    def value_of(self, name: str, series: StockSeries) -> Floats:
        """Draws (chain, draw) of any quantity that can have a prior, over the years of `series`."""
        values, (quantity, bracket, index) = self.parameters, name.partition("[")
        if name in values:
            return values[name]
        if name == "autocorrelation_odds":
            rho = values["process_autocorrelation"]
            return (1 + rho) / (1 - rho)
        if quantity == "observation_sd_ratio":
            variance = values[f"observation_variance{bracket}{index}"]
            return np.sqrt(variance / values["process_variance"])
        if name == "catch_sd_ratio":
            return np.sqrt(values["catch_variance"] / values["harvest_variance"])
        if name == "bmsy_over_k":
            return bmsy_over_k(values["shape"])
        years = series.years.stop - self.first_year
        biomass, harvest = self.biomass[..., :years], self.harvest_rates(series)[..., :years]
        last_depletion, last_catch = biomass[..., -1] / values["K"], (harvest * biomass)[..., -1]
        derived = reported_quantities(values, last_depletion, last_catch)
        if name == "mean_f_over_fmsy":
            return (harvest * biomass).sum(axis=-1) / biomass.sum(axis=-1) / derived["fmsy"]
        return derived[name]

    def map(self, change: Callable[[Floats], Floats]) -> "Posterior":
        """The posterior with one change made to every array (chain, draw, ...)."""
        parameters = {name: change(draws) for name, draws in self.parameters.items()}
        latent = {name: change(states) for name, states in self.latent.items()}
        return Posterior(self.first_year, parameters, change(self.biomass), latent)

    def thinned(self, count: int) -> "Posterior":
        """About `count` evenly spaced draws, as one chain."""
        total = self.parameters["r"].size
        chosen = np.linspace(0, total - 1, min(count, total)).astype(int)
        return self.map(lambda draws: draws.reshape(total, *draws.shape[2:])[None, chosen])

    def _reported_catch(self, series: StockSeries) -> Floats:
        """In the years of `biomass` but the last. Those after the series' end are NaN."""
        catch = series.catch[self.first_year - series.first_year :]
        return np.array([*catch, *[np.nan] * (self.biomass.shape[-1] - 1 - len(catch))])


def reported_quantities(
    parameters: dict[str, Floats], last_depletion: Floats, last_catch: Floats | float
) -> dict[str, Floats]:
    """Reference points, status in the last catch year, and the parameters, errors as SDs."""
    r, k, shape = (parameters[name] for name in ("r", "K", "shape"))
    quantities = stock_quantities(r, k, shape, last_depletion, last_catch)
    for name, values in parameters.items():
        if name.partition("[")[0].endswith("_variance"):
            quantities[name.replace("variance", "sd", 1)] = np.sqrt(values)
        else:
            quantities[name] = values
    return quantities
