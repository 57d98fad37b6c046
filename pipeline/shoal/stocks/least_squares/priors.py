"""What the least-squares fit takes from a stock's settings."""

from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.model_choice import resolved
from shoal.stocks.priors.stated import stated_priors
from shoal.stocks.series.observations import StockSeries


def least_squares_priors(series: StockSeries, stock: StockSettings) -> dict[str, Prior]:
    """The stated priors under `least_squares_growth`. The fit uses only their fixed values."""
    stock = resolved(stock)
    return stated_priors(series, stock, stock.least_squares_growth or "schaefer")
