"""Jobs made straight from a simulated stock, without files."""

from shoal.settings.stocks import DiagnosticSettings, McmcSettings, StockSettings
from shoal.stocks.job import StockJob
from shoal.stocks.model_choice import resolved
from shoal.stocks.series.observations import Index, StockSeries


def index_of(name, years, values, timing=0.0):
    count = len(years)
    columns = (tuple(map(int, years)), tuple(map(float, values)), (0.0,) * count, (timing,) * count)
    return Index(name, *columns, source=name)


def job_of(stock, indices=None, diagnostics=None, min_ess=1000, **settings):
    """`stock` has the columns year, catch and value. Other keywords are the stock's settings."""
    indices = indices or [index_of("survey", stock["year"], stock["value"])]
    series = StockSeries("cod", int(stock["year"].iloc[0]), tuple(stock["catch"]), tuple(indices))
    checks = DiagnosticSettings(**(diagnostics or {"enabled": False}))
    own = resolved(StockSettings.model_validate(settings))
    return StockJob(series, own, McmcSettings(min_ess=min_ess), checks, 1, ("mcmc",))


def flags_of(fit):
    return {flag.flag: flag.message for flag in fit.flags}


def checks_of(fit):
    return fit.tables["diagnostics"].set_index("check")
