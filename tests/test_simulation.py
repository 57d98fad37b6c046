import numpy as np
import pandas as pd
import pytest

from shoal import simulate_fishery


def test_the_example_is_what_the_command_simulates(checkout, shoal_command, tmp_path):
    assert shoal_command("simulate", tmp_path / "new").returncode == 0

    for path in (checkout / "data" / "raw").glob("*.csv"):
        pd.testing.assert_frame_equal(
            pd.read_csv(tmp_path / "new" / path.name), pd.read_csv(path), rtol=1e-4
        )
    assert "simulated" in (tmp_path / "new" / "README.md").read_text()


def test_true_values_are_those_of_the_published_parameters():
    """Tromeur and Doyen's (2016) Table 1 gives these efforts, in hours a month."""
    truth = simulate_fishery()["truth"].query("quantity == 'effort'").set_index("policy")["value"]

    found = truth[["status_quo", "mmsy", "mmey"]] / 12

    assert found.tolist() == pytest.approx([5460, 53_484.17, 40_325.39])


def test_the_fleets_catch_at_the_published_catchabilities():
    ratios = []
    for seed in range(20):
        tables = simulate_fishery(seed, species=13)
        truth = (
            tables["truth"]
            .query("species != ''")
            .pivot(index="species", columns="quantity", values="value")
        )
        catch = tables["catch"].query("year == 2025").groupby("species")["catch"].sum()
        effort = tables["effort"].query("year == 2025")["effort"].sum()
        ratios += list(catch / (truth["q"] * effort * truth["biomass"]))

    assert np.mean(ratios) == pytest.approx(1, abs=0.02)


def test_simulating_into_a_used_folder_loses_nothing(shoal_command, tmp_path):
    (tmp_path / "catch.csv").write_text("mine")

    result = shoal_command("simulate", tmp_path)

    assert (result.returncode, (tmp_path / "catch.csv").read_text()) == (2, "mine")
