"""The default priors on how hard a stock has been fished, which stand in for one on its size.

The shape of the series says something of the harvest rate: where it is high, it is steady, and
the stock swings. A regression on stocks with data-rich assessments turns that into a prior on the
last year's biomass. It uses the series twice, so its weight comes from cross-validation, and its
tails are so heavy that data which disagree overrule it. docs/priors.md has the method.
"""

import json
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.settings.prior import Prior
from shoal.settings.stocks import StockSettings
from shoal.stocks.priors.distributions import HeavyTailedPrior
from shoal.stocks.priors.series_features import Features, series_features
from shoal.stocks.priors.stated import exploitation_prior
from shoal.stocks.series.observations import StockSeries

REGRESSION_FILE = "biomass_regression.json"
LEARNED_SCALE = 0.35  # of log biomass
_REACH = 1e6  # the learned prior's bounds, as a factor on its centre
# Beside the learned prior, this one has only to rule out the absurd.
_WIDE_PRESSURE = Prior(dist="lognormal", median=1.4, sd_log=1.6)


class Regression(NamedTuple):
    """Of log(last biomass / mean catch) on `Features`, which are held to the range it has seen."""

    intercept: float
    coefficients: Floats
    lowest: Floats
    highest: Floats

    def predict(self, features: Floats) -> Floats:
        """For features (..., feature). Biomass follows the last index, whatever its range."""
        last_index = features[..., Features._fields.index("last_index")]
        held = np.clip(features, self.lowest, self.highest)
        return self.intercept + last_index + held @ self.coefficients


@cache
def shipped_regression() -> Regression:
    """The one that benchmarks/learn_prior.py fits."""
    stored = json.loads(files("shoal.stocks.priors").joinpath(REGRESSION_FILE).read_bytes())
    columns = np.array([stored["features"][name] for name in Features._fields]).T
    return Regression(stored["intercept"], *columns)


def learned_biomass_prior(series: StockSeries, regression: Regression) -> Prior | None:
    """On biomass at the start of the last catch year; None where the series are too short."""
    if (described := series_features(series)) is None:
        return None
    features, mean_catch = described
    centre = mean_catch * float(np.exp(regression.predict(np.array(features))))
    return HeavyTailedPrior(
        median=centre, sd_log=LEARNED_SCALE, min=centre / _REACH, max=centre * _REACH
    )


def pressure_priors(series: StockSeries, stock: StockSettings) -> dict[str, Prior]:
    """By derived quantity. Mean F/Fmsy is summed catch over summed biomass, divided by Fmsy."""
    if stock.learned_prior and (learned := learned_biomass_prior(series, shipped_regression())):
        return {"mean_f_over_fmsy": _WIDE_PRESSURE, "biomass": learned}
    return {"mean_f_over_fmsy": exploitation_prior(stock.exploitation)}
