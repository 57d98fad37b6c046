"""Each gap or doubt in a stock's series raises its own flag, and clean series raise none."""

import numpy as np
import pandas as pd
import pytest

from shoal.settings import Settings
from shoal.stocks.job import stock_jobs


def flags_of(data, **own):
    flags = stock_jobs(data, Settings.model_validate({"stocks": {"default": own}}))[1]
    return {flag.flag: flag.message for flag in flags}


def test_clean_series_raise_no_flag(simulated_stock, data_of):
    assert flags_of(data_of(simulated_stock())) == {}


@pytest.mark.parametrize(
    ("column", "value", "flag"),
    [
        ("catch", np.nan, "missing_catch"),
        ("value", -1.0, "negative_index"),
        ("value", np.nan, "missing_index"),
        ("timing", np.nan, "missing_timing"),
    ],
)
def test_a_bad_cell_is_flagged_with_its_year(simulated_stock, data_of, column, value, flag):
    stock = simulated_stock().assign(timing=0.5)
    stock.loc[stock["year"] == 2001, column] = value

    data = data_of(stock, index=stock[["year", "species", "index", "value", "timing"]])

    assert "2001" in flags_of(data)[flag]


def test_a_fleet_without_a_row_is_flagged(simulated_stock, data_of):
    stock = simulated_stock()
    catch = stock[["year", "species", "catch"]]
    fleets = pd.concat([catch.assign(fleet="trawl"), catch.drop(11).assign(fleet="nets")])

    assert "nets in 2001" in flags_of(data_of(stock, catch=fleets))["absent_rows"]


def test_an_absolute_index_in_other_units_is_flagged(simulated_stock, data_of):
    stock, absolute = simulated_stock(), {"per_index": {"survey": {"absolute": True}}}
    same_units = stock.assign(value=stock["biomass"])

    assert "absolute_index_units" in flags_of(data_of(stock), **absolute)
    assert "absolute_index_units" not in flags_of(data_of(same_units), **absolute)


def test_one_prior_on_r_for_two_growth_models_is_flagged(simulated_stock, data_of):
    data, priors = data_of(simulated_stock()), {"r": {"range": [0.2, 0.8]}}

    assert "prior_on_r" in flags_of(data, priors=priors, growth=["schaefer", "fox"])
    assert "prior_on_r" not in flags_of(data, priors=priors, growth="fox")
