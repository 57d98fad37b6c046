"""The default prior on how hard a stock has been fished."""

from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.priors.stated import exploitation_prior
from shoal.stocks.series.observations import StockSeries


def pressure_prior(series: StockSeries, stock: StockSettings) -> Prior:
    """The prior on mean F/Fmsy: summed catch over summed biomass, divided by Fmsy."""
    return exploitation_prior(stock.exploitation)


def pressure_priors(series: StockSeries, stock: StockSettings) -> dict[str, Prior]:
    """Priors on derived quantities, by name, that stand in for one on the stock's size."""
    return {"mean_f_over_fmsy": pressure_prior(series, stock)}
