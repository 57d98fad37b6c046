"""Each oddity of real data gets its stated treatment, and a flag."""

import numpy as np
import pytest


def monthly(header, prefix, years):
    """`years` maps each year to its months' values, with None for a month that has no row."""
    rows = (
        f"{year},{month},{prefix},{value}\n"
        for year, values in years.items()
        for month, value in enumerate(values, 1)
        if value is not None
    )
    return f"year,month,{header}\n" + "".join(rows)


def catch(years):
    return monthly("species,fleet,catch", "cod,trawl", years)


def effort(years):
    return monthly("fleet,effort", "trawl", years)


def test_blank_month_is_raised_by_the_season(read):
    data = read(catch({2018: [9] + [1] * 11, 2019: [3] * 6 + [""] + [3] * 5, 2020: [9] + [1] * 11}))
    # July's mean is 1, January's 7 and the other ten's 5/3, so 33 is 71/74 of the year.
    assert data.catch["catch"].tolist() == pytest.approx([20, 33 * 74 / 71, 20])
    assert "2019-07" in read.flags(data, "missing_months")


def test_year_that_is_mostly_blank_is_unknown(read):
    rows = read.catch(catch({2018: [1] * 12, 2019: [1] + [""] * 10 + [1], 2020: [2] * 12}))
    assert [row[3] for row in rows] == [12, None, 24]


def test_part_year_is_left_out_but_a_short_season_is_not(read):
    data = read(catch({2018: [1] * 6, 2019: [2] * 6, 2020: [3] * 4}))
    assert data.catch["catch"].tolist() == [6, 12]
    assert "2020" in read.flags(data, "part_year")


def test_negative_catch_is_zero_if_slight_and_otherwise_unknown(read):
    data = read(catch({2018: [100] * 11 + [-0.02], 2019: [110] * 11 + [0]}))
    assert data.catch["catch"].tolist() == [1100, 1210]
    assert "row 13 (2018): slightly negative" in read.flags(data, "negative_catch")
    assert read.catch("year,catch\n2018,5\n2019,-4\n")[1][3] is None


@pytest.mark.parametrize(("bad", "flag"), [(-58, "negative_effort"), (0, "catch_without_effort")])
def test_cpue_uses_only_months_with_usable_effort(read, bad, flag):
    data = read(
        {
            "catch.csv": catch({2018: [6] * 12, 2019: [8] * 5 + [500] + [8] * 6}),
            "effort.csv": effort({2018: [2] * 12, 2019: [2] * 5 + [bad] + [2] * 6}),
        }
    )
    assert data.catch["catch"].tolist() == [72, 588]
    assert data.effort["effort"].tolist() == pytest.approx([24, 24])
    assert data.cpue["cpue"].tolist() == [3, 4]
    assert read.flags(data, flag)


def test_fleets_without_effort_or_without_a_species(read):
    data = read(
        {
            "catch.csv": "year,species,fleet,catch\n"
            "2019,cod,trawl,30\n2019,cod,pots,10\n2019,crab,pots,60\n",
            "effort.csv": "year,fleet,effort\n2019,trawl,10\n2019,dredge,4\n",
        }
    )
    assert read.rows(data.cpue) == [("cod", "trawl", 2019, 3)]
    assert read.rows(data.effort) == [("trawl", 2019, 10)]
    assert "70% of all catch" in read.flags(data, "catch_without_effort")
    assert "trawl" in read.flags(data, "never_landed")
    assert "row 3: the fleet 'dredge'" in read.flags(data, "unknown_name")


def test_catch_without_fleets_is_shared_by_effort(read):
    data = read(
        {
            "catch.csv": "year,catch\n2019,40\n",
            "effort.csv": "year,fleet,effort\n2019,a,1\n2019,b,3\n",
        }
    )
    assert data.catch["catch"].tolist() == [10, 30]
    assert data.cpue["cpue"].tolist() == [10]


LOGBOOK = """date,trip,gear,species,kg,effort
2019-03-01,1,trawl,cod,10,5
2019-03-01,1,trawl,ling,4,5
2019-03-01,2,trawl,cod,10,3
2019-03-20,3,trawl,cod,,2
2019-07-04,4,trawl,cod,20,6
"""


def test_logbook_sums_catch_and_counts_each_trips_effort_once(read):
    data = read(LOGBOOK)
    assert read.rows(data.catch) == [("cod", "trawl", 2019, 40), ("ling", "trawl", 2019, 4)]
    assert read.rows(data.effort) == [("trawl", 2019, 16)]
    assert data.cpue["cpue"].tolist() == [2.5, 0.25]
    assert "row 5" in read.flags(data, "blank_records")
    assert data.units.catch == "kg"


def test_logbook_flags_a_record_entered_twice(read):
    data = read(LOGBOOK + "2019-07-04,4,trawl,cod,20,\n")
    assert "row 7" in read.flags(data, "repeated_records")


def test_logbook_month_without_a_species_is_no_part_year(read):
    days = [
        f"{year}-{month:02d}-{day}"
        for year in (2018, 2019)
        for month in range(1, 13)
        for day in (10, 20)
    ]
    rows = [f"{day},cod,1\n" for day in days] + [f"{day},ling,1\n" for day in days[:-2]]
    text = "date,species,catch\n" + "".join(rows) + "2020-01-05,cod,1\n"
    assert [row[3] for row in read.catch(text)] == [24, 24, 24, 22]


def test_logbook_totals_equal_brute_force(read):
    random, totals, lines = np.random.default_rng(3), {}, ["date,vessel,species,catch"]
    for _ in range(1500):
        day = np.datetime64("2018-01-01") + random.integers(3 * 365)
        species, weight = str(random.choice(["cod", "ling"])), int(random.integers(1, 90))
        lines.append(f"{day},{random.integers(9)},{species},{weight}")
        key = (species, "all", day.item().year)
        totals[key] = totals.get(key, 0) + weight
    assert read.catch("\n".join(lines) + "\n") == sorted((*key, n) for key, n in totals.items())


def test_areas_and_quarters_are_summed(read):
    rows = (f"2019,Q{quarter},{area},{quarter}\n" for quarter in (1, 2, 3, 4) for area in "ab")
    assert read.catch("year,quarter,area,catch\n" + "".join(rows))[0][3] == pytest.approx(20)
    assert read.catch("year,catch\n2019,1\n2019,2\n", sum_rows=True)[0][3] == 3


def test_monthly_prices_costs_and_indices_become_yearly(read):
    data = read(
        {
            "catch.csv": catch({2019: [1, 3]}),
            "price.csv": monthly("species,price", "cod", {2019: [10, 20]}),
            "cost.csv": monthly("fleet,total_cost", "trawl", {2019: [5, 6], 2020: [7]}),
            "index.csv": monthly("index,value", "survey", {2019: [None] * 5 + [2, 4]}),
        }
    )
    assert data.price["price"].tolist() == [17.5]
    assert data.cost["total_cost"].tolist() == [11]
    assert read.rows(data.index) == [(2019, "cod", "survey", 3, None, 0.5)]


def test_index_wholly_outside_the_catch_years_is_flagged_with_its_rows(read):
    data = read({"catch.csv": "year,catch\n2019,4\n", "index.csv": "year,index\n2017,1.5\n"})
    assert "index.csv, row 2: index has values in 2017" in read.flags(data, "index_outside_catch")


@pytest.mark.parametrize(
    ("span", "words"), [(1, "the year before"), (3, "the mean of the 3 years")]
)
@pytest.mark.parametrize("scale", [1, 1000])
def test_year_filled_from_earlier_years_is_flagged(read, span, words, scale):
    values = np.random.default_rng(2).uniform(10, 30, (5, 12)).round(2)
    observed = dict(zip(range(2010, 2015), scale * values, strict=True))
    assert not read.flags(read(catch(observed)), "padded_year")
    padded = observed | {2015: scale * values[-span:].mean(axis=0).round(2)}
    assert f"2015 repeats {words}" in read.flags(read(catch(padded)), "padded_year")


def test_source_column_can_say_that_the_values_are_simulated(read):
    def flags(source):
        return [
            flag.flag for flag in read(f"year,species,catch,Source\n2019,cod,1,{source}\n").flags
        ]

    assert flags("Simulated") == ["simulated_data"]
    assert flags("ministry") == []


def test_round_numbers_may_repeat(read):
    assert not read.flags(read("year,catch\n2018,200\n2019,200\n"), "padded_year")
    assert read.flags(read("year,catch\n2018,213.7\n2019,213.7\n"), "padded_year")


def test_prices_in_the_wrong_unit_are_flagged(read):
    files = {"catch.csv": "year,catch\n2019,500\n", "cost.csv": "year,total_cost\n2019,800000\n"}
    assert read.flags(read(files | {"price.csv": "year,price\n2019,2\n"}), "unit_mismatch")
    assert not read.flags(read(files | {"price.csv": "year,price\n2019,2000\n"}), "unit_mismatch")


def test_optional_tables_are_typed_and_empty_when_absent(read):
    files = {"catch.csv": "year,species,catch\n2019,cod,4\n"}
    absent = read(files)
    assert absent.priors.empty and absent.deflator.empty and absent.assessment.empty
    data = read(
        files
        | {
            "priors.csv": "species,Resilience,K_low,K_high\ncod,Very low,10,90\n",
            "deflator.csv": "year,CPI\n2019,104.5\n",
            "assessment.csv": "species,year,biomass,r,K\ncod,2019,20,0.3,50\n",
        }
    )
    assert read.rows(data.priors)[0][:7] == ("cod", "very low", None, None, 10, 90, None)
    assert read.rows(data.deflator) == [(2019, 104.5)]
    assert read.rows(data.assessment) == [("cod", 0, 2019, 20, 0.3, 50, None)]
