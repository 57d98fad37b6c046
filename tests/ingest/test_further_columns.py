"""Columns beside a series: adjustments, other removals, other quantities and unknown words."""

import numpy as np
import pytest
from tests.ingest.invented_series import CATCH, CV, INDEX, LIMIT, NETS, SE, TRAWL, lines, totals
from tests.ingest.office_files import remedied, remedies, workbook

BOTH = TRAWL + NETS
POTS = np.array([31.2, 45.9, 28.4, 39.1, 52.6, 33.3])
DAYS = np.array([181, 95, 240, 133, 77, 204])
UNALLOCATED = np.array([14.0, -22.0, 9.0, -35.0, 0.0, 6.0])
YEARS = np.arange(2015, 2021)
BY_FLEET = lines("species,fleet,catch", ("hake", "trawl", TRAWL), ("hake", "nets", NETS))
COUNTRIES = (("hake", "Spain", TRAWL), ("hake", "France", NETS))


@pytest.mark.parametrize(
    "text",
    [
        lines("Spain,France,Unallocated", (TRAWL, NETS, UNALLOCATED)),
        lines("Spain,France,Unallocated,Total", (TRAWL, NETS, UNALLOCATED, BOTH + UNALLOCATED)),
        lines("species,country,landings", *COUNTRIES, ("hake", "Area misreporting", UNALLOCATED)),
        lines(
            "species,country,catch",
            *COUNTRIES,
            ("hake", "Unallocated", UNALLOCATED),
            ("hake", "Total", BOTH + UNALLOCATED),
        ),
    ],
)
def test_a_negative_adjustment_is_taken_off_the_rest_and_flagged(read, text):
    data = read(text)
    assert totals(data) == pytest.approx(BOTH + UNALLOCATED)
    assert data.catch["catch"].min() >= 0
    (remedy,) = remedies(read.flags(data, "negative_catch"))
    if "Total" not in text:
        assert totals(read(text, **remedy)) == pytest.approx(BOTH)


def test_an_adjustment_leaves_other_species_alone(read):
    others = (("hake", "Unallocated", UNALLOCATED), ("sole", "Spain", POTS))
    catch = read(lines("species,country,catch", *COUNTRIES, *others)).catch
    assert catch.query("species == 'sole'")["catch"].to_numpy() == pytest.approx(POTS)


@pytest.mark.parametrize(
    ("name", "values"), [("Spain", UNALLOCATED), ("Unallocated", 100 * UNALLOCATED)]
)
def test_other_negative_catch_is_unknown(read, name, values):
    data = read(lines(f"France,{name}", (TRAWL, values)))
    assert data.catch["catch"].isna().sum() == 2
    assert "treated as missing" in read.flags(data, "negative_catch")


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Landings,Unallocated", UNALLOCATED),
        ("Landings,Recreational catch", POTS),
        ("Landings,BMS landings", POTS),
        ("Catch,Bycatch", POTS),
    ],
)
def test_further_removals_are_not_left_out_unasked(read, header, values):
    text = lines(header, (TRAWL, values))
    assert totals(remedied(read, text)) == pytest.approx(TRAWL + values)
    assert totals(remedied(read, text, 1)) == pytest.approx(TRAWL)


def test_discards_beside_several_landings(read):
    text = lines("Official landings,Unallocated landings,Discards", (TRAWL, UNALLOCATED, POTS))
    assert totals(remedied(read, text, 1)) == pytest.approx(TRAWL + UNALLOCATED + POTS)


@pytest.mark.parametrize(
    "name",
    ["Trawl value", "Trawl trips", "Nets vessels", "Trawl (revised)", "Seetage", "Gross tonnage"],
)
def test_a_column_about_the_fleets_is_refused(read, name):
    text = lines(f"Trawl,Nets,{name}", (TRAWL, NETS, DAYS))
    assert totals(remedied(read, text)) == pytest.approx(BOTH)


def test_one_unknown_word_after_each_species_is_refused(read):
    text = lines("Cod,Cod arvo,Ling,Ling arvo", (TRAWL, LIMIT, NETS, DAYS))
    assert totals(remedied(read, text)) == pytest.approx(BOTH)


def test_an_unknown_heading_among_gears_is_flagged(read):
    text = lines("Trawl,Nets,Pots,Dagar", (TRAWL, NETS, POTS, DAYS))
    ignoring, keeping = remedies(read.flags(read(text), "doubtful_series"))
    assert totals(read(text, **ignoring)) == pytest.approx(BOTH + POTS)
    assert not read.flags(read(text, **keeping), "doubtful_series")


@pytest.mark.parametrize(
    "header",
    [
        "Trawl,Nets,Trawl pelagic",
        "South,Namibia,South Africa",
        "Mullet,Hake,Mullet red",
    ],
)
def test_names_that_only_resemble_others_are_read(read, header):
    data = read(lines(header, (TRAWL, NETS, POTS)))
    assert totals(data) == pytest.approx(BOTH + POTS)
    assert not read.flags(data, "doubtful_series")


@pytest.mark.parametrize(
    ("text", "catch"),
    [
        (lines("Trawl,Nets,Landing days", (TRAWL, NETS, DAYS)), BOTH),
        (lines("Trawl,Nets,Season length", (TRAWL, NETS, DAYS)), BOTH),
        (lines("species,EUR/kg,Tonnes", ("hake", INDEX, TRAWL)), TRAWL),
        (lines("species,Gutted (t),Whole (t)", ("hake", 0.85 * TRAWL, TRAWL)), TRAWL),
        (lines("Wanted catch,Unwanted catch", (TRAWL, NETS)), BOTH),
        (lines("1er semestre,2º semestre", (TRAWL, NETS)), BOTH),
        (CATCH.replace("2020", "2020¹"), TRAWL),
        ("period,catch\n2019K1,3\n2019K2,6\n2019K3,9\n2019K4,12\n", [30]),
    ],
)
def test_one_stock_is_read_without_a_refusal(read, text, catch):
    data = read(text)
    assert totals(data) == pytest.approx(catch)
    assert len(data.species) == 1


def test_coarse_rounding_does_not_look_like_a_fixed_quota(read):
    first, second = np.array([0.8, 0.9, 1.0, 0.8, 0.9, 1.0]), np.arange(3, 9) / 10
    text = lines("species,Nord A,Syd B", ("hake", first, second))
    assert totals(read(text)) == pytest.approx(first + second)


@pytest.mark.parametrize("header", ["Live Pounds,Landed Pounds", "Official landings,ICES landings"])
def test_two_figures_for_one_catch_are_not_added(read, header):
    second = np.round(TRAWL * np.array([1.1, 1.2, 1.15, 1.05, 1.1, 1.2]))
    text = lines(f"species,{header}", ("hake", TRAWL, second))
    choices = [r for r in remedies(read.refusal(text)) if "files" in r]
    found = [totals(read(text, **choice)).tolist() for choice in choices]
    assert second.tolist() in found
    assert TRAWL.tolist() in found


def test_dead_discards_beside_all_discards_are_a_choice(read):
    text = lines("landings,discards,dead discards", (TRAWL, NETS, POTS))
    assert totals(remedied(read, text, 1)) == pytest.approx(TRAWL + POTS)


@pytest.mark.parametrize(
    "files",
    [
        {"catch_kg.csv": CATCH},
        {"stats.xlsx": workbook("xlsx", {"Catch (kg)": [r.split(",") for r in CATCH.split()]})},
    ],
)
def test_a_name_states_the_unit(read, files):
    assert totals(read(files, units={"catch": "t"})) == pytest.approx(TRAWL / 1000)


def test_a_column_of_multipliers_is_not_passed_over(read):
    text = lines("catch,UNIT_MULT,unit", (TRAWL, "3", "t"))
    (remedy,) = remedies(read.refusal(text))
    assert totals(read(text, units={"catch": "t"}, **remedy)) == pytest.approx(1000 * TRAWL)


def test_each_series_keeps_its_own_column_of_years(read):
    text = lines("IBTS,year,BTS", (INDEX, YEARS - 2, POTS))
    catch = read(text.replace("IBTS", "Cod").replace("BTS", "Ling")).catch.dropna()
    assert catch.query("species == 'Ling' and year == 2013")["catch"].tolist() == [POTS[0]]
    index = read({"catch.csv": CATCH, "index.csv": text}).index
    assert index.query("`index` == 'BTS'")["value"].to_numpy() == pytest.approx(POTS[2:])


def test_a_column_with_its_own_times_beside_the_catch_is_an_index(read):
    index = read(lines("catch,time_spring,spring", (TRAWL, YEARS + 0.25, INDEX))).index
    assert index["value"].to_numpy() == pytest.approx(INDEX)
    assert index["timing"].to_numpy() == pytest.approx(0.25)


@pytest.mark.parametrize("name", ["Mean age", "Coverage", "Sampling intensity", "IBTS 3-yr mean"])
def test_a_fact_about_a_survey_is_no_index(read, name):
    files = {"catch.csv": CATCH, "index.csv": lines(f"IBTS,{name}", (INDEX, DAYS))}
    assert read(files).index["value"].to_numpy() == pytest.approx(INDEX)


def test_twice_the_standard_error(read):
    files = {"catch.csv": CATCH, "index.csv": lines("index,2*SE", (INDEX, 2 * SE))}
    assert read(files).index["cv"].to_numpy() == pytest.approx(CV, rel=1e-3)


@pytest.mark.parametrize(
    ("title", "values"),
    [("Value of landings (EUR)", TRAWL * INDEX), ("Mean first-sale value (EUR)", INDEX)],
)
def test_a_title_tells_revenue_from_prices(read, title, values):
    files = {"catch.csv": CATCH, "price.csv": f"{title}\n" + lines("hake", (values,))}
    assert read(files).price["price"].to_numpy() == pytest.approx(INDEX)


def test_a_wide_cost_table_is_told_by_its_unit_or_a_setting(read):
    def files(header):
        effort = lines("trawl,nets", (DAYS, LIMIT))
        return {"catch.csv": BY_FLEET, "effort.csv": effort, "cost.csv": lines(header, (POTS,))}

    by_unit = read(files("trawl (EUR/day)")).cost
    assert by_unit["cost_per_effort"].to_numpy() == pytest.approx(POTS)
    refused = files("trawl,nets") | {"cost.csv": lines("trawl,nets", (POTS, POTS))}
    stated = remedies(read.refusal(refused))
    for remedy, column in zip(stated, ("total_cost", "cost_per_effort"), strict=True):
        assert read(refused, **remedy).cost[column].to_numpy() == pytest.approx(POTS.repeat(2))


def test_one_remedy_matches_all_the_names(read):
    effort = lines("Trawl,nets (km of net)", (DAYS, LIMIT))
    data = remedied(read, {"catch.csv": BY_FLEET, "effort.csv": effort})
    assert data.effort["effort"].tolist() == [*LIMIT, *DAYS]


def test_areas_may_be_added_without_a_species_column(read):
    data = remedied(read, lines("GSA,landings", ("9", TRAWL), ("10", NETS)), 2)
    assert totals(data) == pytest.approx(BOTH)
    assert read.catch(lines("catch", (BOTH,)))[0][:2] == read.rows(data.catch)[0][:2]


@pytest.mark.parametrize(
    "text",
    [
        lines("Ulov", (TRAWL,)).replace("year", "Godina"),
        lines("species,Saalis", ("hake", TRAWL)),
        lines("catch", (TRAWL,)) + "2021 (Jan-Jun),200.5\n",
    ],
)
def test_unknown_words_get_a_setting(read, text):
    assert totals(remedied(read, text)) == pytest.approx(TRAWL)
