"""Small invented inputs that were once misread, each standing for a kind of fault."""

import io

import pandas as pd
import pytest
from typer.testing import CliRunner

from shoal.cli import build_app


@pytest.fixture
def check(checkout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(case, *arguments):
        folder = checkout / "tests/cases" / case
        config = ["--config", str(folder / "config.yaml")] * (folder / "config.yaml").exists()
        files = list((folder / "data").iterdir())
        path = files[0] if len(files) == 1 else folder / "data"
        return CliRunner().invoke(build_app(), ["check", str(path), *config, *arguments])

    return run


def printed(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.mark.parametrize(
    "case", ["quarter-columns", "stockid-column", "description-rows", "singular-headings"]
)
def test_expected_table(check, checkout, case):
    expected = (checkout / "tests/cases" / case / "expected.csv").read_text()
    assert check(case, "--table", "catch").stdout == expected


@pytest.mark.parametrize(
    ("case", "catch", "said"),
    [
        ("summed-totals", [410, 395, 430], "'European Union' is left out as the total"),
        ("nested-areas", [410, 395, 430], "'27' is left out as the sum of the areas"),
        ("tac-row", [410, 395, 430], "'TAC' is left out as a quota"),
        ("noaa-landings", [410, 395], "'Metric Tons' as catch"),
        ("landings-and-discards", [560, 565, 550], "'discards' as discards"),
        ("unread-discards", [560, 565, 550], "discards.csv is added"),
        ("fishstatj", [120, 410, 133, 395, 118, 430], "the marks 'E' and 'I'"),
        ("flag-letters", [120, 410, 133, 395, 118, 430], "the marks 'F'"),
        ("one-span-header", [110, 300, 105, 290, 120, 310], "Nets and Trawl is read as one fleet"),
    ],
)
def test_catch_and_how_it_was_read(check, case, catch, said):
    result = check(case, "--table", "catch")
    rows = printed(result)
    assert rows["catch"].dropna().tolist() == catch
    assert rows["species"].nunique() == (2 if case in ("fishstatj", "flag-letters") else 1)
    assert said in result.stderr


def test_merged_fleet_is_in_each_row(check):
    assert printed(check("merged-fleet-price", "--print"))["fleet"].tolist() == ["trawl"] * 4


def test_revenue_is_no_price_but_gives_one(check):
    assert printed(check("revenue-as-price", "--print"))["revenue"].tolist() == [1620, 1763]
    prices = printed(check("unread-discards", "--table", "price"))["price"]
    assert prices.tolist() == pytest.approx([1620000 / 395, 1763000 / 430])


@pytest.mark.parametrize(
    ("case", "phrases"),
    [
        ("numbers-added-to-weight", ["'anglers (numbers)' is in numbers"]),
        ("uncomputed-formulas", [f"row {n}, column catch: a formula" for n in (16, 17)]),
    ],
)
def test_refusal(check, case, phrases):
    result = check(case)
    assert result.exit_code == 2
    assert all(phrase in result.stderr for phrase in phrases)
