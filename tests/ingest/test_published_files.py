"""Files as their agencies published them give the totals of the tidy tables made from them."""

import openpyxl
import pandas as pd
import pytest
import yaml

from shoal.ingest.data import read_data

# The tidy tables give each of some sixty rows to three decimals.
ROUNDING = 0.03
WEST_COAST = """
files:
  gemm_catch:
    columns: {sector: fleet, mgmt_group: part, mortality_mt: catch, discards_mt_dead: discards}
  fisheye_*: {sum_rows: true}
  fisheye_effort_revenue:
    table: effort
    pivot: {names: METRIC, values: VALUE}
    columns: {VARIABLE: fleet, Number of crew: jobs}
  fisheye_costs:
    pivot: {names: SHORTDESCR, values: VALUE}
    columns: {VARIABLE: fleet, All variable costs: total_cost, All fixed costs: fixed_cost,
              Captain: crew_cost, Crew: crew_cost, Fuel: fuel_cost}
  pacfin_price: {columns: {comm_name: species, gear: part}}
group:
  fleet:
    bottom_trawl:
      [Limited Entry Trawl, CS - Bottom and Midwater Trawl, CS - Bottom Trawl, CS EM - Bottom Trawl]
    quota_fixed_gear: [CS - Hook & Line, CS - Pot, CS EM - Pot]
rename:
  fleet:
    DTS trawl with trawl endorsement: bottom_trawl
    Non-whiting, non-DTS trawl with trawl endorsement: bottom_trawl
    Groundfish fixed gear with trawl endorsement: quota_fixed_gear
  species:
    {Arrowtooth flounder: Arrowtooth Flounder, Darkblotched rockfish: Darkblotched Rockfish,
     Dover sole: Dover Sole, English sole: English Sole, Petrale sole: Petrale Sole,
     Longspine thornyhead: Longspine Thornyhead, Rex sole: Rex Sole}
"""
WHITING = """
files:
  landings-tac-history: {species: whiting}
  gemm_catch:
    columns: {sector: fleet, mgmt_group: part, mortality_mt: catch, discards_mt_dead: discards}
  survey-by-country: {species: whiting, index: acoustic, columns: {total.cv: cv_percent}}
  fisheye_costs_*:
    pivot: {names: METRIC, values: VALUE}
    columns:
      {whitingv: fleet, All variable costs: total_cost, Labor: crew_cost, Fuel: fuel_cost,
       "Days fishing, processing, and steaming on the WC": effort}
rename:
  fleet:
    Catcher-processor vessels: U.S. Catcher-processor
    Mothership vessels: U.S. Mothership
last_year: 2023
"""
FLOUNDER = """
columns: {Spawners: value, "Spawners: Mature Biomass (Mean)": value}
files:
  Witch*:
    header: 2
    columns: {column 2: year, column 3: value, column 5: catch}
"""


def read(folder, settings=""):
    return read_data(folder, {"input": yaml.safe_load(settings) or {}})


def by_species(table, column):
    return table.groupby(table["species"].str.lower().str.replace(" ", "_"))[column].sum().to_dict()


def assert_same_surveys(data, folder, species):
    tidy = pd.read_csv(folder / "index.csv").query("species in @species")
    found = data.index_observations
    found = found.assign(species=found["species"].str.lower().str.replace(" ", "_"))
    both = tidy.merge(found, on=["year", "species"], suffixes=("", "_read"))
    assert len(both) == len(tidy) > 0
    assert both["cv_read"].tolist() == pytest.approx(both["cv"].tolist(), abs=1e-4)
    return both["value_read"] / both["value"]


def test_west_coast_trawl(real_data):
    folder = real_data / "west-coast-trawl"
    data, tidy = read(folder / "as-saved", WEST_COAST), pd.read_csv(folder / "catch.csv")
    assert by_species(data.catch, "catch") == pytest.approx(by_species(tidy, "catch"), abs=ROUNDING)
    for table in ("catch", "effort"):
        by = ["fleet", "year"]
        expected = pd.read_csv(folder / f"{table}.csv").query("fleet != 'other'")
        expected = expected.groupby(by)[table].sum()
        found = getattr(data, table).groupby(by)[table].sum()[expected.index]
        assert found.tolist() == pytest.approx(expected.tolist(), abs=ROUNDING)
    assert assert_same_surveys(data, folder, set(tidy["species"])).tolist() == pytest.approx(
        [1] * 136, rel=1e-4
    )
    assert data.price["species"].nunique() == 8


def test_pacific_whiting(real_data):
    folder = real_data / "pacific-whiting"
    data, tidy = read(folder / "as-saved", WHITING), read_data(folder)
    assert by_species(data.catch, "catch") == pytest.approx(
        by_species(tidy.catch, "catch"), abs=ROUNDING
    )
    assert data.effort["effort"].sum() == pytest.approx(7677 + 3777)
    cost = data.cost.assign(total_cost=data.cost["total_cost"] - data.cost["crew_cost"])
    for column in ("total_cost", "crew_cost", "fixed_cost"):
        assert cost[column].sum() == pytest.approx(tidy.cost[column].sum(), rel=1e-6)
    assert set(assert_same_surveys(data, folder, {"whiting"}).round(6)) == {0.001}  # kt, not t
    assert set(assert_same_surveys(data, folder, set(tidy.species) - {"whiting"}).round(3)) == {1}


@pytest.mark.parametrize(
    ("name", "file", "column", "settings"),
    [
        ("congrio", "congriocol.csv", "Desembarque", ""),
        ("cod-7a", "Cod.7a.Data.csv", "catch", ""),
        ("sofia-area-37", "catch.csv", "Total", "files: {priors: {table: ignore}}"),
        ("cmsy-mediterranean", "O_Stocks_Catch_15_Med.csv", "ct", ""),
    ],
)
def test_files_of_other_projects(real_data, name, file, column, settings):
    folder = real_data / "native/more" / name
    published = pd.read_csv(folder / file, sep=";" if name == "congrio" else ",")
    assert read(folder, settings).catch["catch"].sum() == pytest.approx(published[column].sum())


def test_workbook_with_a_sheet_for_each_stock(real_data):
    (file,) = (real_data / "native/more/flounder-workbook").iterdir()
    totals = []
    for sheet in openpyxl.load_workbook(file, data_only=True):
        for column in sheet.iter_cols(values_only=True):
            if any(" Catch - Total" in str(cell) for cell in column):
                size = 1000 if "Thousand Metric Tons" in column else 1
                totals.append(size * sum(cell for cell in column if isinstance(cell, int | float)))
    data = read(file.parent, FLOUNDER)
    assert sorted(data.catch.groupby("species")["catch"].sum()) == pytest.approx(sorted(totals))
    assert data.index["species"].nunique() == 8
