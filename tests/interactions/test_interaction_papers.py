import pandas as pd
import pytest

from shoal.interactions.illustrative import table_rows
from shoal.reproduce.papers import reproduce_paper
from shoal.reproduce.querou_tomini import WORDS


def test_the_sign_tables_are_found_as_derived_and_the_propositions_refuted(tmp_path):
    folder = reproduce_paper("querou-tomini", tmp_path)

    signs = pd.read_csv(folder / "tables-2-and-3-signs.csv")
    derived = [WORDS[row["correct_sign"]] for row in table_rows("querou-tax-effects")]
    assert list(signs["computed"]) == derived
    assert (~signs["agrees"]).sum() == 4
    assert pd.read_csv(folder / "table-1-signs.csv")["agrees"].all()
    assert not pd.read_csv(folder / "propositions.csv")["agrees"].any()
    taxes = pd.read_csv(folder / "illustrative-taxes.csv", index_col=["set", "tax"])
    assert taxes.loc[("lopsided", "fleet"), "rate"] == pytest.approx(-0.2520, abs=5e-5)
    assert taxes["source"].str.contains("illustrative").all()


def test_blanzs_figures_are_drawn_and_his_three_claims_refuted(tmp_path):
    folder = reproduce_paper("blanz", tmp_path)

    assert sorted(path.stem for path in folder.glob("*.png")) == [f"figure-{n}" for n in "1234"]
    assert not pd.read_csv(folder / "claims.csv")["agrees"].any()
    results = pd.read_csv(folder / "illustrative-results.csv").query("quantity == 'loss'")
    expected = [2.6437, 0.0015, 0.0444, 0.0704]
    assert list(results["value"][:4]) == pytest.approx(expected, abs=5e-5)
