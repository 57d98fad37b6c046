"""Sheets that would give plausible wrong numbers if they were read naively."""

import pytest

from shoal.ingest.data import read_data
from shoal.settings import Settings

COD = [("cod", "all", 2019, 100), ("cod", "all", 2020, 120)]
IN_TONNES = "year,species,catch (t)\n2019,cod,100\n2020,cod,120\n"


def yearly(*values, heading="catch"):
    return f"year,{heading}\n" + "".join(f"{2000 + n},{v}\n" for n, v in enumerate(values))


@pytest.mark.parametrize(
    "text",
    [
        "year,species,Qty,Value (EUR)\n2019,cod,100,9000\n2020,cod,120,8000\n",
        "year,species,Landings (€),Landings (t)\n2019,cod,9000,100\n2020,cod,8000,120\n",
        "year,cod (t),cod (EUR)\n2019,100,9000\n2020,120,8000\n",
        "ID,year,cod,% change\n1,2019,100,3\n2,2020,120,20\n",
        "Year,2019,2020\ncod,100,120\n",
        "species,2019,2020*\ncod,100,120\n* provisional\n",
    ],
)
def test_only_the_weight_counts_as_catch(read, text):
    assert read.catch(text) == COD


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("year,species,Magn,Value\n2019,cod,100,9000\n", "{Magn: catch}"),
        ("year,species,Landings (EUR)\n2019,cod,9000\n", "no column catch"),
        ("year,species,catch,unit\n2019,cod,9000,EUR\n", "is its value"),
        ("Year,2019,2020\ncod,1,2\nEffort (days),3,4\n", "row 3: 'Effort (days)'"),
    ],
)
def test_what_may_not_be_catch_is_refused(read, text, phrase):
    assert phrase in read.refusal(text)


def test_a_second_name_over_each_column_is_only_a_title(read):
    assert read(",Gadus,Solea\nyear,cod,sole\n2019,1,2\n").species == ["cod", "sole"]


def test_a_name_like_a_formula_is_no_total(read):
    assert read("year,=SUM(A1:A9),cod\n2019,1,2\n").species == ["=SUM(A1:A9)", "cod"]


@pytest.mark.parametrize("heading", ["log CPUE", "ln(index)", "CPUE (log scale)"])
def test_a_logarithm_is_no_index(read, heading):
    files = {"catch.csv": IN_TONNES, "index.csv": f"year,{heading}\n2019,0.4\n"}
    assert "looks like a logarithm" in read.refusal(files)


def test_a_cv_headed_percent_is_one_or_is_refused(read):
    def files(cv):
        return {"catch.csv": IN_TONNES, "index.csv": f"year,IBTS,IBTS cv (%)\n2019,5,{cv}\n"}

    assert read(files(4)).index["cv"].tolist() == [0.04]
    assert "may be a fraction" in read.refusal(files(0.2))


def test_confidence_limits_and_hauls_are_no_indices(read):
    survey = "year,IBTS,lower 95%,upper 95%,n hauls\n2019,10,8,13,40\n"
    assert read({"catch.csv": IN_TONNES, "survey.csv": survey}).index["index"].tolist() == ["IBTS"]


@pytest.mark.parametrize("heading", ["Price €/kg", "price_kg", "Price (kg)", "price in £ per kg"])
def test_a_price_per_kg_becomes_one_per_tonne(read, heading):
    data = read({"catch.csv": IN_TONNES, "price.csv": f"year,species,{heading}\n2019,cod,2.5\n"})
    assert data.price["price"].tolist() == [2500]


def test_cost_must_be_per_the_unit_of_effort(read):
    def files(unit):
        effort, cost = f"year,effort ({unit})\n2019,5\n", "year,cost (EUR/day)\n2019,7\n"
        return {"catch.csv": IN_TONNES, "effort.csv": effort, "cost.csv": cost}

    assert read(files("days at sea")).cost["cost_per_effort"].tolist() == [7]
    for unit in ("hours", "1000 days"):
        assert f"cost is in EUR/day, but effort in {unit}" in read.refusal(files(unit))


@pytest.mark.parametrize(
    ("values", "flag"),
    [
        ((900, 1100, 590, 1, 3, 105, 410, 580), "large_step"),  # a closure and a recovery
        ((1, 900, 1100, 800), "large_step"),  # a fishery's first year
        ((2, 30, 9, 8000, 2000, 31000), "unit_jump"),  # erratic, and from tonnes to kg
    ],
)
def test_a_real_swing_is_told_from_a_change_of_unit(read, values, flag):
    assert {f.flag for f in read(yearly(*values)).flags} & {"unit_jump", "large_step"} == {flag}


def test_years_that_no_fit_uses_raise_no_doubts(read):
    catch = yearly(1234.567, 1234.567, 3, 1500, 1600, 1400, heading="cod")

    def doubts(files, **settings):
        flags = read_data(read.folder({"catch.csv": catch} | files), Settings(**settings)).flags
        return {flag.flag for flag in flags} & {"padded_year", "unit_jump"}

    assert doubts({}) == {"padded_year", "unit_jump"}
    assert not doubts({}, stocks={"cod": {"first_year": 2003}})
    assert not doubts({"priors.csv": "species,start_year\ncod,2003\n"})
