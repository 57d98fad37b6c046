import json

import lmfit
import numpy as np
import pytest

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import stock_jobs

BENCHMARKS = ["albacore", "lobster", "pink-ling", "swordfish", "yellowfin-1957", "yellowfin-1969"]


def rows_of(fit):
    return fit.parameters.set_index("quantity")


def flags_of(fit):
    return {flag.flag for flag in fit.flags}


@pytest.mark.parametrize("case", range(3))
@pytest.mark.parametrize("name", BENCHMARKS)
def test_classic_stocks_match_an_independent_fit_or_are_flagged(real_data, name, case):
    folder = real_data / "benchmarks" / name
    expected = json.loads((folder / "expected.json").read_text())["fits"][case]
    stock = {"growth": expected["model"], "initial": expected["initial"]}
    settings = Settings.model_validate({"stocks": {"default": stock}})

    (fit,) = fit_stocks(read_data(folder), settings, methods=("lsq",)).values()

    found = rows_of(fit)["estimate"]
    assert found["nll"] == pytest.approx(expected["nll"], abs=1e-5)
    assert ("unidentified" not in flags_of(fit)) == expected["identified"]
    if expected["at_bound"]:
        assert found[["r", "K", "msy"]].isna().all()
    else:
        for quantity in ("r", "K", "msy"):
            assert found[quantity] == pytest.approx(expected[quantity], rel=1e-4)
    if expected["identified"]:
        assert found["initial_depletion"] * found["K"] == pytest.approx(expected["B0"], rel=1e-4)
    else:
        assert np.isnan(found["initial_depletion"])


@pytest.mark.parametrize(("growth", "shape"), [("schaefer", 2), ("fox", 1), ("pella-tomlinson", 3)])
def test_data_without_error_give_back_the_parameters(simulated_stock, fit_of, growth, shape):
    stock = simulated_stock(process_sd=0, observation_sd=0, shape=shape)

    found = rows_of(fit_of(stock, ("lsq",), growth=growth))["estimate"]

    names = ["r", "K", "q[survey]", "shape", "initial_depletion", "biomass"]
    expected = [0.4, 1000, 0.002, shape, 1, stock["biomass"].iloc[-1]]
    np.testing.assert_allclose(found[names], expected, rtol=1e-4)


@pytest.mark.parametrize("quantity", ["r", "K", "msy"])
def test_intervals_agree_with_lmfits_own_profiles(simulated_stock, fit_of, quantity):
    stock = simulated_stock(process_sd=0, peak=1.3)

    def residuals(p):
        r, biomass = p["r"].value if "r" in p else 4 * p["msy"] / p["K"], [p["K"].value]
        for catch in stock["catch"][:-1]:
            left = biomass[-1] * (1 + r * (1 - biomass[-1] / p["K"])) - catch
            biomass.append(
                left if left > 50 else 50 / (2 - left / 50)
            )  # a slope for lmfit to climb
        return np.log(stock["value"] / (p["q"].value * np.array(biomass)))

    start = {"msy": 100} if quantity == "msy" else {"r": 0.4}
    minimizer = lmfit.Minimizer(residuals, lmfit.create_params(**start, K=1000, q=0.002))
    ends = lmfit.conf_interval(minimizer, minimizer.minimize(), [quantity], sigmas=[0.95])

    ours = rows_of(fit_of(stock, ("lsq",), initial="K")).loc[quantity]

    expected = [value for _, value in ends[quantity]]
    np.testing.assert_allclose(ours[["lower", "estimate", "upper"]].tolist(), expected, rtol=2e-3)


def test_an_index_that_ignores_the_catch_prints_no_bound_as_an_estimate(simulated_stock, fit_of):
    stock = simulated_stock().assign(value=lambda rows: rows["catch"] ** 0.3)

    fit = fit_of(stock, ("lsq",), initial="K", priors={"r": {"fixed": 0.4}})

    assert "unidentified" in flags_of(fit)
    assert rows_of(fit).loc[["K", "msy", "b_over_bmsy"], "estimate"].isna().all()
    assert rows_of(fit).loc["K", "upper"] == np.inf
    assert rows_of(fit).loc["r", "estimate"] == 0.4


def test_too_few_values_give_no_estimate(simulated_stock, fit_of):
    fit = fit_of(simulated_stock().head(4), ("lsq",))

    assert rows_of(fit)["estimate"].isna().all()
    assert "4 index values cannot determine 4 parameters" in fit.flags[0].message


def test_timing_and_a_fixed_catchability_are_honoured(simulated_stock, fit_of):
    stock = simulated_stock(process_sd=0, observation_sd=0)
    midyear = 0.002 * np.sqrt(stock["biomass"] * stock["biomass"].shift(-1))

    fit = fit_of(stock.assign(value=midyear, timing=0.5), ("lsq",), priors={"q": {"fixed": 0.002}})

    np.testing.assert_allclose(rows_of(fit).loc[["r", "K"], "estimate"], [0.4, 1000], rtol=1e-5)


def test_a_ridge_of_equally_good_fits_gives_no_estimate(simulated_stock, fit_of):
    fit = fit_of(simulated_stock().assign(catch=20.0, value=3.0), ("lsq",))

    assert "unidentified" in flags_of(fit)
    assert np.isnan(rows_of(fit).loc["msy", "estimate"])


def test_a_fit_on_the_edge_of_collapse_prints_no_narrow_interval(real_data):
    """Each seed found another optimum for these stocks, with an interval of no width."""
    jobs, _ = stock_jobs(read_data(real_data / "bank-cmsy-europe"), Settings(), ("lsq",))

    for name in ("had-iceg", "ple-echw", "cod-farp"):
        fit = fit_stock(jobs[name])

        assert "unidentified" in flags_of(fit)
        band = rows_of(fit).loc[["r", "K", "msy"], ["estimate", "lower", "upper"]]
        assert band.isna().all(axis=None)
