"""One stock, brought from its last catch to the start of the advice year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats
from shoal.policy.forecast.engine import Outlook, Year
from shoal.policy.forecast.start import brought_forward, pooled, stock_outlook, with_interim_catch
from shoal.seeds import generator
from shoal.settings import Settings
from shoal.stocks.posterior import StockDraws


@dataclass(frozen=True)
class StockForecast:
    """Arrays are (draw, 1). "Today" is the last catch year.

    A scenario scales `base_rate` by one number for all draws, since a manager does not know which
    draw is true. It is today's harvest rate or, for a closed stock, that of one unit of catch.
    `drift` is the factor by which a harvest rate that follows a random walk has strayed by the
    advice year.
    """

    outlook: Outlook
    todays_status: Floats
    todays_rate: Floats
    base_rate: Floats
    drift: Floats

    @classmethod
    def of(
        cls, draws: StockDraws, last_catch: float, year: int, years: int, settings: Settings
    ) -> "StockForecast":
        """The forecast for the advice year `year`, from which `years` can be projected."""
        outlook = stock_outlook(draws, year + years, settings.seed)
        given = settings.advice.interim_catch.get(draws.species)
        outlook, first = with_interim_catch(outlook, given, year), outlook.year
        biomass = draws.biomass[:, -2, None]
        rate = last_catch / biomass
        if draws.last_harvest_rate is not None and last_catch > 0:
            rate = draws.last_harvest_rate[:, None]
        rng = generator(settings.seed, "harvest walk", draws.species)
        steps = rng.standard_normal((year + 1 - first, len(biomass))) * draws.harvest_sd
        if given is not None:
            # A known catch fixes those years' harvest rates, so only the advice year's can stray.
            steps[:-1] = 0.0
        drift = np.exp(steps.cumsum(axis=0))[..., None]
        start = brought_forward(outlook, draws, lambda at, _: rate * drift[at - first], year)
        base_rate = rate if last_catch > 0 else 1 / biomass
        return cls(start, biomass / outlook.bmsy, rate, base_rate, drift[-1])

    @classmethod
    def pool(cls, parts: Sequence["StockForecast"]) -> "StockForecast":
        """One forecast with the draws of several."""
        names = ("todays_status", "todays_rate", "base_rate", "drift")
        arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
        return cls(pooled([part.outlook for part in parts]), *arrays)

    @property
    def status(self) -> float:
        """The median B/Bmsy at the start of the advice year."""
        return float(np.median(self.outlook.status))

    @property
    def todays_pressure(self) -> Floats:
        """F/Fmsy today."""
        return self.todays_rate / self.outlook.fmsy

    def at_multiple(self, multiplier: float) -> Year:
        """The advice year at a multiple of today's harvest rate."""
        return self.outlook.advance(multiplier * self.todays_rate * self.drift)

    def at_pressure(self, f_over_fmsy: float) -> Year:
        """The advice year at the one multiplier that gives this median F/Fmsy."""
        multiplier = f_over_fmsy / np.median(self.base_rate / self.outlook.fmsy)
        return self.outlook.advance(multiplier * self.base_rate * self.drift)

    def at_catch(self, catch: float) -> Year:
        """The advice year if every draw takes this catch."""
        return self.outlook.advance(catch / self.outlook.biomass)
