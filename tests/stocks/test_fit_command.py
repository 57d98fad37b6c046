import os
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from shoal.files import slugs
from shoal.settings import Settings
from shoal.stocks.batch import fit_in_parallel, fit_stocks
from shoal.stocks.fit import failed_fit
from shoal.stocks.job import StockJob, stock_jobs
from shoal.stocks.store import load_fit, save_fit

QUICK = ("--set", "mcmc.min_ess=500", "--set", "diagnostics.enabled=false")
NAMES = ["=cod/ä $x", "Hake", "hake"]


@pytest.fixture
def three_stocks(simulated_stock):
    return pd.concat(simulated_stock(seed).assign(species=name) for seed, name in enumerate(NAMES))


def write(stocks, folder):
    folder.mkdir(exist_ok=True)
    stocks[["year", "species", "catch"]].to_csv(folder / "catch.csv", index=False)
    stocks[["year", "species", "index", "value"]].to_csv(folder / "index.csv", index=False)
    return folder


def test_numbers_depend_on_neither_cores_nor_other_stocks(three_stocks, shoal_command, tmp_path):
    data, out = write(three_stocks, tmp_path / "data"), tmp_path / "out"

    first = shoal_command("fit", data, "--method", "mcmc", "--out", out, "--cores", 2, *QUICK)
    together = pd.read_csv(out / "parameters.csv")
    write(three_stocks.query("species != 'Hake'"), data)
    second = shoal_command("fit", data, "--method", "mcmc", "--out", out, "--cores", 1, *QUICK)

    assert (first.returncode, second.returncode) == (0, 0), first.stderr + second.stderr
    assert set(together["species"]) == {"'=cod/ä $x", "Hake", "hake"}
    expected = together.query("species != 'Hake'").reset_index(drop=True)
    pd.testing.assert_frame_equal(pd.read_csv(out / "parameters.csv"), expected, check_exact=True)
    assert sorted(path.name for path in (out / "stocks").iterdir()) == ["cod_a_x", "hake"]


def test_a_saved_fit_opens_whole_and_in_arviz_layout(simulated_stock, fit_of, tmp_path):
    settings = {"diagnostics": {"peels": 1}}
    fit = fit_of(simulated_stock().head(8), ("lsq", "mcmc"), settings, growth="schaefer")

    save_fit(fit, tmp_path)
    loaded = load_fit(tmp_path)

    assert (loaded.job.to_json(), loaded.flags) == (fit.job.to_json(), fit.flags)
    pd.testing.assert_frame_equal(loaded.parameters, fit.parameters, check_exact=True)
    for name, table in fit.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_exact=True)
    np.testing.assert_equal(loaded.posterior.parameters, fit.posterior.parameters)
    with xr.open_dataset(tmp_path / "posterior.nc", group="posterior") as posterior:
        assert posterior["q"].dims == ("chain", "draw", "index")
        np.testing.assert_allclose(posterior["msy"], posterior["r"] * posterior["K"] / 4)
        last = posterior["biomass"].sel(year=1997)
        np.testing.assert_allclose(posterior["b_over_bmsy"], 2 * last / posterior["K"])


def test_a_job_survives_json(simulated_stock, data_of):
    stock = {"growth": "fox", "priors": {"depletion": {2000: {"range": [0.2, 0.6]}}}}
    settings = Settings.model_validate({"stocks": {"cod": stock}})
    job = stock_jobs(data_of(simulated_stock()), settings)[0]["cod"]

    copy = StockJob.from_json(job.to_json())

    assert (copy.series, copy.stock.model_dump()) == (job.series, job.stock.model_dump())


def test_a_stock_that_cannot_be_fitted_costs_the_others_nothing(three_stocks, data_of):
    impossible = {"priors": {"depletion": {2000: {"dist": "uniform", "min": 1e-99, "max": 1e-95}}}}
    tree = {"stocks": {"Hake": impossible}, "diagnostics": {"enabled": False}}
    stocks = three_stocks.assign(
        value=three_stocks["value"].where(three_stocks["species"] != "hake")
    )

    fits = fit_stocks(data_of(stocks), Settings.model_validate(tree), methods=("mcmc",))

    assert {(f.species, f.flag) for f in fits.flags} >= {
        ("Hake", "fit_failed"),
        ("hake", "not_fitted"),
    }
    assert set(fits.parameters["species"]) == {NAMES[0]}


class DiesOnHake:
    """Unpickles, in the worker, as an order to exit at once."""

    def __init__(self, job):
        self.series = job.series

    def __reduce__(self):
        return os._exit, (9,)


def test_a_killed_worker_costs_only_its_own_stock(three_stocks, data_of):
    jobs, _ = stock_jobs(data_of(three_stocks), Settings())
    jobs["Hake"] = DiesOnHake(jobs["Hake"])

    fits = fit_in_parallel(jobs.values(), 2, partial(failed_fit, reason="it ran"))

    ran = {fit.species: "it ran" in fit.flags[0].message for fit in fits}
    assert ran == {NAMES[0]: True, "Hake": False, "hake": True}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "stocks.default.growht=fox"], "Did you mean 'growth'?"),
        (["--set", "stocks.Hak.growth=fox"], "no such species"),
        (["--set", "stocks.default.priors.r={dist: lognormal, median: 1}"], "needs sd_log"),
        (["--config", "absent.yaml"], "absent.yaml: No such file"),
    ],
)
def test_bad_settings_end_with_a_remedy(three_stocks, shoal_command, tmp_path, arguments, message):
    data = write(three_stocks, tmp_path / "data")

    result = shoal_command("fit", data, "--out", tmp_path / "out", *arguments)

    assert result.returncode == 2
    assert message in result.stderr
    assert "Traceback" not in result.stderr


def test_folder_names_are_safe_and_distinct():
    names = ["../up", "up", "UP", "CON", "鱈", "鮭", "a" * 300, "a" * 301, "-rf", "rose_shrimp"]

    folders = slugs(names)

    assert len({slug.casefold() for slug in folders.values()}) == len(names)
    assert all(
        slug[0].isalnum() and "/" not in slug and len(slug) < 80 for slug in folders.values()
    )
    assert (folders["rose_shrimp"], folders["CON"]) == ("rose_shrimp", "CON_")
