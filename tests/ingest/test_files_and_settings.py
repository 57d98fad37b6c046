"""A series in several files, and the settings that map, rename, group and convert."""

import subprocess
import sys

import pytest

from shoal.ingest.data import read_data
from shoal.ingest.files import input_files

HEAD = "year,species,catch\n"
OLD = {"catch.csv": HEAD + "2022,cod,10\n2023,cod,11\n"}


def values(read, files, /, **options):
    return [row[3] for row in read.catch(files, **options)]


def test_files_of_one_series_are_joined_and_agreeing_rows_count_once(read):
    files = OLD | {"catch-2024.csv": "Year;Landings\n2023;11\n2024;12,5\n"}
    assert values(read, files) == [10, 11, 12.5]


def test_conflict_is_refused_unless_a_file_is_preferred(read):
    files = OLD | {"catch-2024.csv": HEAD + "2023,cod,15\n2024,cod,12\n"}
    assert "catch-2024.csv, row 2 and catch.csv, row 3: different values" in read.refusal(files)
    assert values(read, files, prefer=["catch-*"]) == [10, 15, 12]
    assert values(read, files, prefer=["catch.csv", "catch-*"]) == [10, 11, 12]


def test_renaming_cannot_count_an_overlap_twice(read):
    files = OLD | {"catch-2024.csv": HEAD + "2023,COD,15\n"}
    assert "different values" in read.refusal(files, rename={"species": {"COD": "cod"}})


def test_months_may_follow_whole_years(read):
    def months(year, count):
        rows = "".join(f"{year},{month},cod,2\n" for month in range(1, count + 1))
        return OLD | {"catch-new.csv": "year,month,species,catch\n" + rows}

    assert values(read, months(2024, 12)) == [10, 11, 24]
    assert values(read, months(2024, 7)) == [10, 11]
    assert "both a yearly and monthly" in read.refusal(months(2023, 12))
    assert values(read, months(2023, 12), prefer=["catch-new"]) == [10, 24]


def test_other_files_do_no_harm_and_a_copy_of_the_inputs_reads_alike(read):
    others = {
        "truth.csv": "species,year,biomass,r,K\ncod,2022,1,1,1\n",
        "README.md": "# Cod",
        "catch notes.txt": "Ask the ministry.",
        "stocks.csv": "species,region\ncod,north\n",
        "~$catch.xlsx": "lock",
        "bycatch.csv": HEAD + "2022,cod,99\n",
    }
    folder = read.folder(OLD | others)
    data = read_data(folder)
    copy = read({path.name: path.read_bytes() for path in input_files(folder)})
    assert data.catch["catch"].tolist() == copy.catch["catch"].tolist() == [10, 11]
    assert data.assessment.empty
    assert data.flags == copy.flags
    assert [flag.message.split()[0] for flag in data.flags] == ["bycatch.csv"]


def test_listing_the_inputs_does_not_import_pandas():
    code = "import sys, shoal.ingest.files; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_settings_map_files_and_columns(read):
    files = {"saalis.csv": "Vuosi,Paino,catch\n2022,10,1\n", "catch_old.csv": "junk"}
    options = {
        "saalis": {
            "table": "catch",
            "species": "HER",
            "fleet": "nets",
            "columns": {"paino": "catch"},
        },
        "*_old.csv": {"table": "ignore"},
    }
    rows = read.catch(
        files, files=options, columns={"Vuosi": "year"}, rename={"species": {"HER": "herring"}}
    )
    assert rows == [("herring", "nets", 2022, 10)]


def test_settings_that_match_nothing_are_told(read):
    assert "'cacth.csv'" in read.flags(read(OLD, prefer=["cacth.csv"]), "unused_setting")
    assert "'COD'" in read.flags(read(OLD, rename={"species": {"COD": "x"}}), "unused_setting")
    assert "Did you mean 'cod'" in read.refusal(OLD, group={"species": {"all": ["cood"]}})
    assert "Did you mean 'catch'" in read.refusal(OLD, columns={"catch": "cach"})


def test_settings_say_what_wide_headings_are_and_which_years_count(read):
    text = "year,north,south\n2021,9,9\n2022,1,2\n"
    rows = read.catch(text, files={"catch": {"wide": "fleet"}}, first_year=2022)
    assert rows == [("stock", "north", 2022, 1), ("stock", "south", 2022, 2)]


def test_stated_units_are_converted_to_one(read):
    files = {
        "catch.csv": "year,catch (t)\n2022,10\n",
        "catch_2023.csv": "year,catch,unit\n2023,11000,kg\n2024,0.012,1000 t\n",
        "price.csv": "year,price (EUR/kg)\n2022,2.5\n",
        "cost.csv": "year,total_cost (kEUR),crew_cost (€)\n2022,20,3000\n",
    }
    data = read(files)
    assert data.catch["catch"].tolist() == pytest.approx([10, 11, 12])
    assert data.price["price"].tolist() == pytest.approx([2500])
    assert data.cost[["total_cost", "crew_cost"]].to_numpy().tolist() == [[20000, 3000]]
    assert (data.units.catch, data.units.money) == ("t", "EUR")
    in_kg = read(files, units={"catch": "kg", "money": "thousand EUR"})
    assert in_kg.catch["catch"].tolist() == pytest.approx([10_000, 11_000, 12_000])
    assert in_kg.price["price"].tolist() == pytest.approx([0.0025])


def test_settings_state_a_files_unit(read):
    files = OLD | {"catch-2024.csv": HEAD + "2024,cod,12000\n"}
    assert "change of units" in read.refusal(files)
    options = {"files": {"catch-2024": {"unit": "kg"}}, "units": {"catch": "t"}}
    assert values(read, files, **options) == pytest.approx([10, 11, 12])


FISHERY = {
    "catch.csv": "year,species,fleet,catch\n"
    "2022,sole,beam,10\n2022,sole,otter,20\n2022,dab,beam,30\n",
    "effort.csv": "year,fleet,effort\n2022,beam,1\n2022,otter,4\n",
    "price.csv": "year,species,fleet,price\n2022,sole,beam,9\n2022,sole,otter,6\n2022,dab,beam,1\n",
    "cost.csv": "year,fleet,cost_per_effort,crew_cost\n2022,beam,10,7\n2022,otter,5,8\n",
    "index.csv": "year,species,index,value,cv\n2022,sole,bts,30,0.1\n2022,dab,bts,20,0.2\n",
}
GROUPS = {"species": {"flatfish": ["sole", "dab"]}, "fleet": {"trawl": ["beam", "otter"]}}


def test_groups_keep_catch_revenue_and_cost(read):
    data = read(FISHERY, group=GROUPS)
    assert read.rows(data.cpue) == [("flatfish", "trawl", 2022, 12)]
    assert data.price["price"].tolist() == pytest.approx([(90 + 120 + 30) / 60])
    assert read.rows(data.cost) == [(2022, "trawl", 6, None, None, None, 15)]
    assert read.rows(data.index) == [(2022, "flatfish", "bts", 50, pytest.approx(0.1), None)]


def test_group_has_no_effort_where_a_member_with_catch_has_none(read):
    data = read(FISHERY | {"effort.csv": "year,fleet,effort\n2022,beam,1\n"}, group=GROUPS)
    assert data.cpue.empty
    assert "lacks otter in 2022" in read.flags(data, "grouped")
