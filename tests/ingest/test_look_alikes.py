"""Series that look like quotas, errors or fleets, and are or are not. All figures are invented."""

import numpy as np
import pytest
from tests.ingest.invented_series import (
    CATCH,
    CV,
    INDEX,
    LIMIT,
    NETS,
    SE,
    TRAWL,
    fleets,
    lines,
    totals,
)

from shoal.runs.history.migration import upgraded


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Leyfi", LIMIT),
        ("ABC", 2 * LIMIT),
        ("Harvest guideline", LIMIT),
        ("WG estimate", (TRAWL + NETS) * (1 + CV / 2)),
    ],
)
def test_what_is_no_further_catch_is_refused_once_with_its_remedy(read, name, values):
    drop = f'{{drop: {{"fleet": ["{name}"]}}}}'
    assert drop in read.refusal(fleets(name, values))
    data = read(fleets(name, values), files={"catch": {"drop": {"fleet": name}}})
    assert totals(data) == pytest.approx(TRAWL + NETS)


def test_a_total_is_one_problem(read):
    assert len(read.refusal(fleets("ZZZ", TRAWL + NETS)).splitlines()) == 1


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("artisanal", np.full(6, 700)),
        ("lines", LIMIT),
        ("Vigo", (TRAWL + NETS) * np.array([1.03, 0.96, 1.02, 1.05, 0.97, 0.95])),
    ],
)
def test_a_fleet_may_be_constant_or_near_the_sum_of_the_others(read, name, values):
    assert totals(read(fleets(name, values))) == pytest.approx(TRAWL + NETS + values)


def test_a_species_may_be_constant(read):
    assert len(read(lines("cod,hake,herring", (TRAWL, NETS, np.full(6, 700)))).species) == 3


def test_limits_of_a_catch_are_no_fleets(read):
    text = lines("species,Trawl,Trawl low,Trawl high", ("hake", TRAWL, 0.8 * TRAWL, 1.3 * TRAWL))
    assert totals(read(text)) == pytest.approx(TRAWL)


def test_columns_in_step_are_flagged_or_if_far_apart_refused(read):
    data = read(lines("species,Vigo,Marin", ("hake", TRAWL, NETS)))
    assert totals(data) == pytest.approx(TRAWL + NETS)
    assert "{wide: fleet}" in read.flags(data, "columns_in_step")
    assert "{Magn: catch}" in read.refusal(lines("species,Magn,Virdi", ("hake", TRAWL, 1e4 * NETS)))


def test_discards_are_added_only_to_landings(read):
    files = {"catch.csv": CATCH, "discards.csv": lines("species,discards", ("hake", NETS))}
    data = read(files)
    assert totals(data) == pytest.approx(TRAWL)
    assert "{table: landings}" in read.flags(data, "unread_file")
    added = read(files, files={"catch": {"table": "landings"}})
    assert totals(added) == pytest.approx(TRAWL + NETS)
    assert "may or may not" in read.refusal(files, files={"discards": {"table": "discards"}})


@pytest.mark.parametrize(
    "text",
    [
        lines("IBTS,SEM", (INDEX, SE)),
        lines("IBTS,PSE", (INDEX, 100 * CV)),
        lines("Estimate_metric_tons,SD_mt", (INDEX, SE)),
        lines("mean,5%,95%", (INDEX, INDEX - 1.645 * SE, INDEX + 1.645 * SE)),
        lines("survey,a,b", (INDEX, INDEX - 1.96 * SE, INDEX + 1.96 * SE)),
        lines("Nominal,Standardized,CV", (NETS, INDEX, CV)),
        lines("IBTS,CV,3-yr average", (INDEX, CV, INDEX[::-1])),
        lines("index,value", ("IBTS", INDEX), ("IBTS se", SE)),
        lines(
            "index,value", ("A", INDEX), ("A_lwr", INDEX - 1.96 * SE), ("A_upr", INDEX + 1.96 * SE)
        ),
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_one_index_with_its_errors(read, text):
    index = read({"catch.csv": CATCH, "index.csv": text}).index
    assert index["value"].to_numpy() == pytest.approx(INDEX)
    assert index["cv"].to_numpy() == pytest.approx(CV, rel=1e-3)


def test_two_surveys_over_their_limits(read):
    one = (INDEX, INDEX - 1.96 * SE, INDEX + 1.96 * SE)
    text = ",IBTS,,,EVHOE,,\n" + lines("Index,Lower,Upper,Index,Lower,Upper", one * 2)
    index = read({"catch.csv": CATCH, "index.csv": text}).index
    assert set(index["index"]) == {"IBTS", "EVHOE"}
    assert index["cv"].to_numpy() == pytest.approx(CV.repeat(2), rel=1e-3)


@pytest.mark.parametrize("names", [("NW", "SE"), ("SD 25", "SD 26"), ("Bay", "Upper Bay")])
def test_places_are_no_errors(read, names):
    long = lines("index,value", (names[0], INDEX), (names[1], SE))
    for text in (long, lines(",".join(names), (INDEX, SE)))[: 1 if "Bay" in names else 2]:
        assert set(read({"catch.csv": CATCH, "index.csv": text}).index["index"]) == set(names)


@pytest.mark.parametrize(
    ("above", "below", "factor"),
    [
        ("Desembarques en miles de toneladas\n\n", "", 1000),
        ("Landings (1.000 t)\n\n", "", 1000),
        ("Catches (10^3 t)\n\n", "", 1000),
        ("Catches (×1000 t)\n\n", "", 1000),
        ("Landings in kg of whole fish\n\n", "", 0.001),
        ("Landings by vessels over 1000 t\n\n", "", 1),
        ("", "\nAll weights in kg\n", 0.001),
        ("", "\nFigures in kg for 2015 were converted\n", 1),
    ],
)
def test_units_over_or_under_a_table(read, above, below, factor):
    data = read(above + lines("hake", (TRAWL,)) + below, units={"catch": "t"})
    assert totals(data) == pytest.approx(TRAWL * factor)


@pytest.mark.parametrize(
    "text",
    [
        lines("stock,CatchCategory,Caton", ("hke", "Landings", TRAWL), ("hke", "Discards", NETS)),
        lines("stockid,tsid,tsvalue", ("hke", "TC-MT", TRAWL + NETS), ("hke", "SSB-MT", LIMIT)),
    ],
    ids=["InterCatch", "RAM Legacy"],
)
def test_quantities_down_the_rows(read, text):
    assert totals(read(text)) == pytest.approx(TRAWL + NETS)


@pytest.mark.parametrize("title", ["Number of vessels", "Days at sea", "Share of total (%)"])
def test_a_table_of_something_else_is_no_further_stock(read, title):
    table = lines("Trawl,Nets", (TRAWL, NETS))
    data = read(f"Hake\n{table}\n{title}\n{table}")
    assert data.species == ["Hake"]
    assert "table 2" in read.flags(data, "unread_file")


def test_a_run_of_the_first_format_reads_only_what_it_read_then(read):
    options = upgraded({"format_version": 1, "settings": {}})["settings"]["input"]
    files = {
        "landings.csv": fleets("Leyfi", LIMIT),
        "discards.csv": lines("species,fleet,discards", ("hake", "trawl", NETS)),
        "revenue.csv": lines("species,revenue", ("hake", 3 * TRAWL)),
        "index.csv": lines("species,index,value,se", ("hake", "IBTS", INDEX, SE)),
    }
    data = read(files, **options)
    assert totals(data) == pytest.approx(TRAWL + NETS + LIMIT)
    assert data.price.empty
    assert data.index["cv"].isna().all()
    split = read(lines("catch,landings,discards", (TRAWL + NETS, TRAWL, NETS)), **options)
    assert list(split.catch) == ["species", "fleet", "year", "catch"]


def test_a_weight_of_no_fixed_size_is_not_taken_for_tonnes(read):
    text = lines("species,catch (cwt)", ("hake", TRAWL))
    assert "cannot be converted" in read.refusal(text, units={"catch": "t"})
