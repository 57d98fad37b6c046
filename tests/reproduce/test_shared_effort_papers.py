"""`shoal reproduce` on Tromeur and Doyen (2016), its draft, and Tarizzo et al. (2018)."""

import pandas as pd
import pytest
from matplotlib.image import imread

from shoal.errors import InputError
from shoal.reproduce.papers import chosen_papers
from shoal.solve.files import solve_file


@pytest.fixture(scope="module")
def out(shoal_command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduced")
    done = shoal_command("reproduce", "tromeur-doyen", "tarizzo", "--out", folder)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


def test_every_figure_is_drawn(out):
    figures = list(out.glob("*/*figure-?.png"))
    assert len(figures) == 4 + 4 + 5
    assert all(
        imread(figure).std() > 0.05 and figure.with_suffix(".pdf").exists() for figure in figures
    )


def test_the_tables_hold_independently_checked_values(out):
    policies = pd.read_csv(out / "tromeur-doyen" / "figure-4.csv")
    assert policies["effort"].tolist() == pytest.approx([5460, 53484.171395, 40325.392022, 3031.25])
    assert policies["profit_after_tax"].iloc[-1] == pytest.approx(17938.066109)
    draft = pd.read_csv(out / "tromeur-doyen" / "draft-figure-4.csv")
    assert draft["effort"][2] == pytest.approx(41694.76, abs=0.01)
    radar = pd.read_csv(out / "tarizzo" / "figure-4.csv")
    assert radar["effort"].tolist() == pytest.approx([32654.972122, 28782.419908, 5523.021071])


def test_printed_optima_agree_and_every_difference_is_explained(out):
    table = pd.concat(map(pd.read_csv, out.glob("*/*printed-and-computed.csv"))).set_index(
        "quantity"
    )
    assert (table["note"].isna() == table["agrees"]).all()
    agreeing = [
        "species extinct at MMEY",
        "risk aversion with the largest area",
        "best-balanced risk aversion",
    ]
    assert table.loc[agreeing, "agrees"].all()
    assert not table.loc[["sustainable cost (EUR/h)", "lambda_sus of John Dory"], "agrees"].any()


def test_an_unknown_paper_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'tarizzo'"):
        chosen_papers(["tarizo"])


@pytest.mark.parametrize(
    ("table", "effort"),
    [
        ("tromeur-doyen/table-1.csv", 40325.392022),
        ("tromeur-doyen/draft-table-1.csv", 41694.76),
        ("tarizzo/table-1.csv", 32654.972122),
    ],
)
def test_solve_reads_the_parameter_tables_as_they_are(out, table, effort):
    assert solve_file(out / table)["mmey"]["effort"] == pytest.approx(effort, abs=0.01)
