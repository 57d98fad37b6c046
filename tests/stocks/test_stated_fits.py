"""What is stated of the data reaches the fit: simulated stocks, whose truth is known."""

import numpy as np
import pandas as pd
import pytest

QUICK = {"mcmc": {"min_ess": 500}}


def band(fit, name):
    return np.quantile(fit.posterior.quantities(fit.series)[name], [0.025, 0.5, 0.975])


def test_an_absolute_index_sets_the_scale_of_a_lightly_fished_stock(simulated_stock, fit_of):
    stock = simulated_stock(peak=0.3, years=15)
    counts = stock.iloc[[5, 12]].assign(index="count", value=lambda rows: rows["biomass"])
    both = pd.concat([stock, counts])

    fit = fit_of(both, settings=QUICK, per_index={"count": {"absolute": True}})

    low, _, high = band(fit, "biomass")
    assert low < stock["biomass"].iloc[-1] < high < 3 * low


def test_a_prior_on_msy_holds_where_the_data_say_nothing(simulated_stock, fit_of):
    stock = simulated_stock(peak=0.3, years=15)

    fit = fit_of(stock, settings=QUICK, priors={"msy": {"range": [800, 1250]}})

    assert band(fit, "msy") == pytest.approx([800, 1000, 1250], rel=0.05)


def test_one_catchability_carries_a_fall_from_one_survey_to_the_next(simulated_stock, fit_of):
    """With a q each, it would be lost. Catch does not fall here, so it must not be evidence."""
    stock = simulated_stock(years=16, process_sd=0, peak=0.3)
    is_new = stock["year"] >= 1998
    stock["index"] = np.where(is_new, "new", "old")
    stock["value"] *= np.where(is_new, 0.4, 1)

    both = [["old", "new"]]
    fit = fit_of(stock, settings=QUICK, model="basic", shared_q=both, shared_variance=both)

    biomass, values = np.median(fit.posterior.biomass, axis=(0, 1)), fit.posterior.parameters
    np.testing.assert_array_equal(values["q[old]"], values["q[new]"])
    assert biomass[10:15].mean() / biomass[1:6].mean() == pytest.approx(0.4, abs=0.08)


@pytest.mark.parametrize("timing", [0.0, 0.5])
def test_a_survey_after_the_last_catch_moves_the_last_biomass(simulated_stock, fit_of, timing):
    stock = simulated_stock(years=16).assign(timing=timing, cv=0.05)
    catch = {"catch": stock[["year", "species", "catch"]].iloc[:-1]}

    def last_biomass(factor):
        changed = stock.assign(value=stock["value"] * np.where(stock["year"] == 2005, factor, 1))
        biomass = fit_of(changed, settings=QUICK, tables=catch).posterior.biomass
        return np.median(biomass[..., -1] / biomass[..., 0])

    assert last_biomass(1.25) > 1.1 * last_biomass(0.8)
