"""Discards, headcounts, units that cannot be added, and steps that are or are not real."""

from pathlib import Path

import pandas as pd
import pytest

from shoal.errors import InputError
from shoal.ingest.data import read_data
from shoal.ingest.unit_names import unlike_efforts

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize(
    ("case", "table", "flag"),
    [
        ("real-step-refused", "catch", "large_step"),
        ("spict-mixed-steps", "catch", None),
        ("index-time-columns", "index", None),
        ("cmsy-side-notes", "catch", "ignored_column"),
    ],
)
def test_case(case, table, flag):
    data, expected = read_data(CASES / case / "data"), pd.read_csv(CASES / case / "expected.csv")
    if "table" in expected:
        expected = expected[expected.pop("table") == table].dropna(axis=1)
    found = getattr(data, table)[expected.columns]
    assert sorted(found.to_numpy().tolist()) == sorted(expected.to_numpy().tolist())
    assert flag is None or flag in {each.flag for each in data.flags}


def test_days_and_hours_are_not_added(read):
    with pytest.raises(InputError, match=r"seine \(days\).*handline \(hours\)"):
        read_data(CASES / "effort-units-summed/data")
    files = {
        "catch.csv": "year,fleet,catch\n2020,a,1\n2020,b,2\n2020,c,2\n",
        "effort.csv": "year,fleet,effort,unit\n2020,a,3,days\n2020,b,4,h\n2020,c,5,Days at sea\n",
    }
    data = read(files)
    assert (data.effort_unit("b"), data.can_add_effort(), data.can_add_effort("ac")) == (
        "h",
        False,
        True,
    )
    assert "different units" in read.flags(data, "effort_units")
    assert "a (days) and b (h)" in read.refusal(files, group={"fleet": {"g": ["a", "b"]}})
    assert read(files, group={"fleet": {"g": ["a", "c"]}}).effort["effort"].tolist() == [4, 8]


def test_catch_without_fleets_is_shared_by_like_efforts_with_its_discards(read):
    effort = "year,fleet,effort,unit\n2020,a,1,days\n2020,b,3,Days\n"
    data = read({"catch.csv": "year,landings,discards\n2020,8,4\n", "effort.csv": effort})
    assert [row[3:] for row in read.rows(data.catch)] == [(3, 2, 1), (9, 6, 3)]
    assert read.flags(data, "catch_not_by_fleet")


def test_which_efforts_can_be_added():
    for pair in (
        ("days", "kW days"),
        ("hooks", "1000 hooks"),
        ("pots", "nets"),
        ("GT days", "kWdays"),
    ):
        assert unlike_efforts(pair)
    for pair in (("hrs", "Hours fished"), ("kWdays", "kW*days"), ("days", ""), ("pots", "Pot")):
        assert not unlike_efforts(pair)


@pytest.mark.parametrize("units", [("t", "thousands"), ("numbers", "1000 fish"), ("boxes", "n")])
def test_unlike_catches_are_not_added(read, units):
    text = "year,fleet,catch,unit\n2020,a,1,{}\n2020,b,2,{}\n".format(*units)
    assert f"'{units[1]}'" in read.refusal(text)


def test_removals_are_landings_and_discards_in_one_unit(read):
    data = read(
        {
            "catch.csv": "year,landings (t),discards (kg),cv\n2020,10,,0.3\n2021,12,4000,0.1\n",
            "effort.csv": "year,effort\n2020,2\n2021,2\n",
        }
    )
    assert [row[3:] for row in read.rows(data.catch)] == [(10, 10, None, 0.3), (16, 12, 4, 0.1)]
    assert data.landings["catch"].tolist() == [10, 12]
    assert data.cpue["cpue"].tolist() == [5, 6]  # no step where the discards begin
    assert "2020" in read.flags(data, "missing_discards")
    assert "discards in kg" in read.flags(data, "unit_converted")


def test_a_stated_catch_is_the_removals(read):
    data = read("year,catch,landings,discards\n2020,15,10,3\n2021,16,12,4\n")
    assert data.catch["catch"].tolist() == [15, 16]
    assert "row 2" in read.flags(data, "catch_not_sum")
    assert "may or may not include" in read.refusal("year,catch,discards\n2020,15,3\n")


def test_discards_of_a_fleet_that_lands_nothing_count(read):
    data = read(
        {
            "landings.csv": "year,fleet,catch\n2020,a,10\n",
            "discards.csv": "year,fleet,discards\n2020,a,1\n2020,b,5\n2019,a,2\n",
        }
    )
    assert [row[1:] for row in read.rows(data.catch)] == [
        ("a", 2020, 11, 10, 1),
        ("b", 2020, 5, 0, 5),
    ]
    assert "2019" in read.flags(data, "missing_landings")
    assert "discards.csv" in read.flags(data, "discards_added")


def test_headcounts_add_over_fleets_but_not_over_periods(read):
    rows = [f"2020,{q},{f},30,{4 + q},12\n" for q in range(1, 5) for f in "ab"]
    files = {
        "catch.csv": "year,fleet,catch\n2020,a,1\n2020,b,2\n",
        "effort.csv": "year,quarter,fleet,effort,vessels,jobs\n" + "".join(rows),
    }
    assert read.rows(read(files).effort)[0] == ("a", 2020, 120, 6.5, 12)
    grouped = read(files, group={"fleet": {"g": ["a", "b"]}})
    assert read.rows(grouped.effort) == [("g", 2020, 240, 13, 24)]


def test_every_observation_of_an_index_is_kept(read):
    index = "year,month,value\n2019,3,1\n2020,3,2\n2020,9,4\n2021,3,5\n"
    data = read({"catch.csv": "year,catch\n2020,1\n", "index.csv": index})
    assert data.index["value"].tolist() == [3]
    assert "index.csv" in read.flags(data, "monthly_values")
    assert data.index_observations["value"].tolist() == [1, 2, 4, 5]
    assert (data.index_observations["timing"] * 12).tolist() == pytest.approx([2.5, 2.5, 8.5, 2.5])


def catches(**stocks):
    rows = (f"{2000 + n},{s},{v}\n" for s, values in stocks.items() for n, v in enumerate(values))
    return "year,species,catch\n" + "".join(rows)


FISHED = (3410, 3980, 3640, 3760)


@pytest.mark.parametrize(
    "values",
    [
        (*FISHED, 4, 3, 4),  # bycatch in whole tonnes
        (*FISHED, 3.4, 0.9, 2.2, 0.6),  # erratic bycatch
        (*FISHED, 1.2, 1.1, 1.3),  # a collapse by no ratio of units
        (0.001, 0.001, 0.001, 1.1, 2.5, 4.2),  # placeholders
    ],
)
def test_a_real_step_is_read_with_a_flag(read, values):
    data = read(catches(cod=values))
    assert data.catch["catch"].tolist() == list(values)
    assert {flag.flag for flag in data.flags} & {"large_step", "unit_jump"}


@pytest.mark.parametrize("factor", [1e-3, 1e3, 2204.6, 1e6])
def test_a_change_of_units_is_refused(read, factor):
    changed = (*FISHED, *(factor * value for value in (3320, 3050, 2890)))
    assert "change of units" in read.refusal(catches(cod=changed))


def test_a_change_of_units_refuses_only_the_stocks_that_it_bears_on(read):
    text = catches(cod=(*FISHED, 3.32, 3.05), ling=FISHED)
    assert list(read(text).refused_stocks) == ["cod"]
    assert "row 6" in read.flags(read(text), "stock_refused")
    assert not read(text, accept=["unit_jump"]).refused_stocks
    assert "change of units" in read.refusal(
        {"catch.csv": text, "effort.csv": "year,effort\n2000,1\n"}
    )
