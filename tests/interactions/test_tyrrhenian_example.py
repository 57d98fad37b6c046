"""The documented example, through the whole workflow, with fewer draws."""

import pandas as pd
import pytest

FEWER = {
    "mcmc.min_ess": 400,
    "diagnostics.enabled": "false",
    "policy.draws": 100,
    "interactions.draws": 60,
    "interactions.path_draws": 3,
}


@pytest.fixture(scope="module")
def out(shoal_command, checkout, real_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tyrrhenian")
    done = shoal_command(
        *("run", "--data", real_data / "tyrrhenian-gsa10", "--out", folder, "--cores", 1),
        *("--config", checkout / "examples" / "tyrrhenian-interactions.yaml"),
        *(part for key, value in FEWER.items() for part in ("--set", f"{key}={value}")),
    )
    assert done.returncode == 0, done.stderr
    return folder


def test_both_models_give_taxes_that_rebuild_the_stocks(out):
    for name in ("market", "second_best"):
        table = pd.read_csv(out / f"interactions_{name}.csv").set_index(["quantity", "policy"])
        table = table.sort_index()
        assert table.loc[("tax_share", "optimum"), "estimate"].between(0.2, 0.7).all()
        untaxed, optimum = (
            table.loc[("biomass", policy), "estimate"].to_numpy()
            for policy in ("open_access", "optimum")
        )
        assert (optimum > untaxed).all()


def test_a_ban_turns_discards_of_the_choke_species_into_lost_shrimp(out):
    table = pd.read_csv(
        out / "interactions_quotas.csv", index_col=["quantity", "species", "policy"]
    )
    discards, shrimp = (
        table["estimate"].sort_index()[key]
        for key in (("discards", "red_mullet"), ("landings", "rose_shrimp"))
    )
    assert discards["discards_allowed"] > discards["landing_ban"] == 0
    assert shrimp["discards_allowed"] > shrimp["landing_ban"]


def test_assumed_values_are_marked_in_the_tables_the_flags_and_the_report(out):
    inputs = pd.read_csv(out / "interactions_parameters.csv")
    assumed = {"competition", "substitution_elasticity", "demand_elasticity", "quota"}
    assert set(inputs.loc[inputs["quantity"].isin(assumed), "source"]) == {"assumed"}
    assert assumed <= set(pd.read_csv(out / "interactions_quotas.csv")["assumed"][0].split())
    flags = set(pd.read_csv(out / "flags.csv")["flag"])
    assert {
        f"interactions_{n}" for n in ("prior_dominated", "unidentified", "other_revenue")
    } <= flags
    assert "Assumed, not estimated:" in (out / "report.html").read_text()
