"""Catch advice on a real stock, beside the table that its working group accepted."""

import json

import pytest

import shoal

WORKING_GROUP = {
    "model": "spict",
    "growth": "schaefer",
    "catch_sd_factor": {2001: 3, 2009: 1, 2015: 3},
    "priors": {
        "r": {"median": 0.41, "sd_log": 0.5},
        "process_sd": {"median": 0.15, "sd_log": 0.5},
        "alpha": False,
        "beta": False,
    },
}
# With the default draws, Monte Carlo error alone moves these catches by about 2%.
MCMC, DRAWS = {"min_ess": 15_000}, 20_000
# The working group's scenarios, each with Shoal's and its percentile.
SCENARIOS = {
    "2. F=Fsq": ("status_quo", 35),
    "3. F=Fmsy": ("fmsy", 35),
    "4. F=Fmsy_C_fractile": ("advice", 35),
    "6. F=Fmsy_C_fractile_10": ("advice", 10),
    "7. F=Fmsy_C_fractile_15": ("advice", 15),
}


def test_cuckoo_ray_is_within_a_fifth_of_the_accepted_table(real_data):
    """ICES WKBELASMO3 (2024), fitted with SPiCT."""
    folder = real_data / "assessments" / "cuckoo-ray-9a"
    table = json.loads((folder / "expected.json").read_text())["catch_scenarios"]
    accepted = {row["scenario"]: row for row in table["rows"]}
    settings = shoal.Settings.model_validate(
        {"stocks": {"default": WORKING_GROUP}, "diagnostics": {"enabled": False}, "mcmc": MCMC}
    )
    (fit,) = shoal.fit_stocks(shoal.read_data(folder, settings), settings, 1, ("mcmc",)).values()

    for name, (scenario, percentile) in SCENARIOS.items():
        rule = {"percentile": percentile, "breakpoints": table["breakpointB"]}
        advice = shoal.advise_stock(fit, {"advice": rule, "policy": {"draws": DRAWS}})
        found = advice.tables["catch_advice"].set_index(["scenario", "quantity"])["estimate"]
        assert advice.year == table["advice_year"]
        assert found[scenario, "catch"] == pytest.approx(accepted[name]["est.C"], rel=0.2)
        status = accepted[name]["est.B.Bmsy"]
        assert found[scenario, "b_over_bmsy"] == pytest.approx(status, rel=0.2)
