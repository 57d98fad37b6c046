"""Real fisheries and other tools' files give the totals that were published with them."""

import numpy as np
import pandas as pd
import pytest

from shoal.ingest.data import read_data
from shoal.settings import Settings

# Folder: the sums of catch, effort and index values.
TOTALS = {
    "north-sea-demersal": (3777681.981, 787923520 + 538569212 + 239340080 + 94589473, None),
    "georges-bank": (6016442.042, 0, 9714.93 + 6107.28),
    "northern-prawn": (102260 + 71840 + 23567 + 1508, 601819, 0),
    "bank-cmsy-europe": (362284623.5, 0, 1269688322.18),
    "native/jabba": (503490.244905, 0, 13943.900028),
    "native/cmsy": (33614162, 0, 14.97 + 134798000 + 16.52 + 1279.06 + 3125749),
    "native/aspic": (3448908.26 + 2321000 + 336594 + 96984, 0, None),
    "native/spict": (97170.917 + 558.5, 0, 1116.2708 + 525.309 + 890),
    "native/spict/pol_albacore.txt": (558.5, 0, 890),
    "native/aspic/bet-run5.inp": (3448908.26, 0, None),
}


@pytest.mark.parametrize("name", TOTALS)
def test_totals(real_data, name):
    data = read_data(real_data / name)
    found = (data.catch["catch"].sum(), data.effort["effort"].sum(), data.index["value"].sum())
    for total, expected in zip(found, TOTALS[name], strict=True):
        assert expected is None or total == pytest.approx(expected, rel=1e-6)


def test_native_indices_and_priors(real_data):
    cvs = read_data(real_data / "native/jabba").index["cv"]
    assert np.sqrt(np.log1p(cvs**2)).sum() == pytest.approx(14.423203)
    counts = read_data(real_data / "native/aspic").index["index"].value_counts()
    assert sorted(counts) == [13, 21, 48, 68]
    native = read_data(real_data / "native/cmsy").priors.set_index("species")
    tidy = read_data(real_data / "bank-cmsy-europe").priors.set_index("species")
    pd.testing.assert_frame_equal(native, tidy.loc[native.index])


@pytest.fixture(scope="module")
def tyrrhenian(real_data):
    return read_data(real_data / "tyrrhenian-gsa10")


def test_tyrrhenian_totals_and_padding(tyrrhenian):
    totals = tyrrhenian.catch.groupby("species")["catch"].sum()
    # Nine red mullet catches of -0.02 count as zero.
    assert totals.tolist() == pytest.approx([8717.398, 2368.034 + 0.18, 3457.563], abs=1e-3)
    assert tyrrhenian.cost["total_cost"].sum() == pytest.approx(226638754.68)
    padded = [flag for flag in tyrrhenian.flags if flag.flag == "padded_year"]
    assert [flag.species for flag in padded] == ["hake", "rose_shrimp"]
    assert all("2015 repeats the mean of the 3 years" in flag.message for flag in padded)


def test_bemtool_files_equal_the_tables_derived_from_them(real_data, tyrrhenian):
    names = {"HKE": "hake", "MUT": "red_mullet", "DPS": "rose_shrimp"}
    options = {"first_year": 2008, "last_year": 2015, "rename": {"species": names}}
    settings = Settings.model_validate({"input": options, "units": {"catch": "t"}})
    native = read_data(real_data / "tyrrhenian-gsa10/as-saved", settings)
    for table in ("catch", "effort", "cpue", "price", "cost"):
        tidy = getattr(tyrrhenian, table)
        pd.testing.assert_frame_equal(getattr(native, table)[tidy.columns], tidy, rtol=1e-5)
    first = native.cost.iloc[0], native.effort.iloc[0]
    found = [*first[0][["fuel_cost", "capital_cost"]], first[1]["jobs"]]
    assert found == pytest.approx([4845399, 2536881.064, 466.7738849])


def test_cmsy_files_with_jottings_beside_them(real_data):
    folder = real_data / "native/more/cmsy-mediterranean"
    given = pd.read_csv(folder / "O_Stocks_Catch_15_Med.csv", usecols=["Stock", "ct"])
    data = read_data(folder)
    assert (len(data.species), data.refused_stocks) == (given["Stock"].nunique(), {})
    assert data.catch["catch"].sum() == pytest.approx(given["ct"].sum())


def test_jabba_files_with_unlike_headings(real_data):
    native = read_data(real_data / "assessments/atlantic-bigeye/as-saved").index
    tidy = read_data(real_data / "assessments/atlantic-bigeye").index  # whose cv is the log SD
    assert np.sqrt(np.log1p(native["cv"] ** 2)).tolist() == pytest.approx(tidy["cv"].tolist())
