"""Files that have two readings are refused, and a printed remedy gives the true figures."""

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
    with_index,
)
from tests.ingest.office_files import remedied, remedies, workbook

BOATS = np.array([41, 44, 39, 37, 40, 35])
BOTH = TRAWL + NETS
LOOSE = np.array([900, 1100, 800, 1300, 1000, 700])
LOW, HIGH = INDEX - 1.96 * SE, INDEX + 1.96 * SE


def gears(name, values):
    return lines(f"species,Trawl,Nets,{name}", ("hake", TRAWL, NETS, values))


@pytest.mark.parametrize("table", [gears, fleets])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Leyfi", LOOSE),
        ("Leyfi", np.repeat([1400, 1250], 3)),
        ("Stock biomass", 7 * LIMIT),
        ("Trawl effort", LIMIT),
        ("Trawl CPUE", INDEX),
        ("MSY", np.full(6, 512)),
        ("Quota left", LIMIT - BOTH),
        ("Previous year", np.roll(BOTH, 1)),
        ("Change on last year", BOTH - np.roll(BOTH, 1)),
        ("Aquaculture", BOATS),
        ("Escapement", LIMIT),
        ("No. trawlers", BOATS),
        ("Nº barcos", BOATS),
        ("Harvest limit", LIMIT),
    ],
)
def test_another_quantity_is_not_added_to_the_catch(read, table, name, values):
    assert totals(remedied(read, table(name, values))) == pytest.approx(BOTH)


@pytest.mark.parametrize("name", ["Others", "Spain"])
def test_a_known_name_may_be_round_and_above_the_rest(read, name):
    assert totals(read(gears(name, LOOSE + 300))) == pytest.approx(BOTH + LOOSE + 300)


def test_boats_are_a_count_or_a_fleet(read):
    assert totals(remedied(read, gears("Boats", BOATS))) == pytest.approx(BOTH)
    assert totals(remedied(read, gears("Boats", BOATS), 1)) == pytest.approx(BOTH + BOATS)
    assert totals(read(gears("Boats (t)", BOATS))) == pytest.approx(BOTH + BOATS)
    assert totals(read(lines("Shore,Boats", (TRAWL, BOATS)))) == pytest.approx(TRAWL + BOATS)
    assert read(lines("Boats,Cod,Hake", (BOATS, TRAWL, NETS))).species == ["Cod", "Hake"]


def test_figures_under_fleet_are_no_names(read):
    assert set(read(lines("Fleet,Catch", (BOATS, TRAWL))).catch["fleet"]) == {"all"}
    assert totals(remedied(read, gears("Fishery", BOTH))) == pytest.approx(BOTH)
    assert set(read(lines("fleet,catch", ("1", TRAWL), ("2", NETS))).catch["fleet"]) == {"1", "2"}


def test_a_nation_is_not_added_to_its_state(read):
    rows = (("England", TRAWL), ("Scotland", NETS), ("UK", BOTH + BOATS))
    assert totals(remedied(read, lines("country,catch", *rows))) == pytest.approx(BOTH + BOATS)


def test_a_sheet_of_totals_can_be_ignored(read):
    def rows(values):
        return [["year", "catch"], *zip(range(2015, 2021), values.tolist(), strict=True)]

    sheets = {"Cod": rows(TRAWL), "Hake": rows(NETS), "Summary": rows(BOTH)}
    assert totals(remedied(read, {"catch.xlsx": workbook("xlsx", sheets)})) == pytest.approx(BOTH)


def test_yearly_rows_among_quarters_can_be_dropped(read):
    quarters = [(str(quarter), TRAWL / 4) for quarter in range(1, 5)]
    text = lines("quarter,catch", *quarters, ("Annual", TRAWL))
    assert totals(remedied(read, text)) == pytest.approx(TRAWL)


def test_either_of_two_rival_columns_can_be_chosen(read):
    text = lines("Live weight,Landed weight", (TRAWL, 0.9 * TRAWL))
    assert totals(remedied(read, text)) == pytest.approx(0.9 * TRAWL)
    assert totals(remedied(read, text, 1)) == pytest.approx(TRAWL)


def test_a_sector_beside_landings_may_be_added(read):
    text = lines("Landings,Recreational", (TRAWL, NETS))
    assert totals(remedied(read, text)) == pytest.approx(BOTH)
    assert totals(remedied(read, text, 1)) == pytest.approx(TRAWL)


@pytest.mark.parametrize("mark", ["-9999", "conf"])
def test_a_mark_can_be_declared_missing(read, mark):
    catch = remedied(read, CATCH.replace("398.7", mark)).catch
    assert catch["catch"].isna().tolist() == [False, False, True, False, False, False]


def test_effort_beside_several_fleets_can_be_ignored(read):
    assert totals(remedied(read, gears("Days at sea", LIMIT))) == pytest.approx(BOTH)


@pytest.mark.parametrize(
    "costs",
    [
        lines("Variable costs", (3 * LIMIT,)),
        lines("Fuel costs,Other variable costs", (LIMIT, 2 * LIMIT)),
    ],
)
def test_variable_costs_are_offered_as_the_total(read, costs):
    files = {"catch.csv": CATCH, "effort.csv": lines("effort", (BOATS,)), "cost.csv": costs}
    assert remedied(read, files).cost["total_cost"].to_numpy() == pytest.approx(3 * LIMIT)


@pytest.mark.parametrize(
    "text",
    [
        lines("Trawl landings,Net landings,Recreational", (TRAWL / 2, TRAWL / 2, NETS)),
        lines("Spain¹,France (a)", (TRAWL, NETS)),
        lines(
            "Trawl landings,Trawl discards,Net landings,Net discards,Total catch",
            (0.9 * TRAWL, 0.1 * TRAWL, 0.7 * NETS, 0.3 * NETS, BOTH),
        ),
        "Year,Catch,Year,Catch\n"
        + "".join(f"{2015 + n},{BOTH[n]},{2018 + n},{BOTH[n + 3]}\n" for n in range(3)),
        lines("Contents,Value", ("Quantity (tonnes)", BOTH), ("Value (NOK)", 9 * BOTH)),
        {"debarquements.csv": lines("Quantité (t),Prix moyen (€/kg)", (BOTH, INDEX))},
        {"ram.csv": lines("stockid,tsid,tsvalue", ("H", "TC-MT", BOTH), ("H", "TB-MT", LIMIT))},
    ],
    ids=["sector", "footnotes", "discards", "folded", "weight and value", "French", "RAM Legacy"],
)
def test_an_ordinary_catch_needs_no_settings(read, text):
    data = read(text)
    assert len(data.species) == 1
    assert totals(data) == pytest.approx(BOTH)


def cells(heading, form):
    figures = zip(INDEX, SE, LOW, HIGH, strict=True)
    rows = (f"{2015 + n},{form.format(*np.round(row, 3))}\n" for n, row in enumerate(figures))
    return f"year,{heading}\n{''.join(rows)}"


@pytest.mark.parametrize(
    "text",
    [
        cells("CPUE (mean ± SE)", "{0} ± {1}"),
        cells("CPUE (SE)", "{0} ({1})"),
        cells("Index,95% CI", "{0},{2}-{3}"),
        cells("Index (95% CI)", "{0} ({2}–{3})"),
        lines("indeks,nedre,øvre", (INDEX, LOW, HIGH)),
        lines("BTS,lower,bovengrens", (INDEX, LOW, HIGH)),
        lines("Biomasa,E.S.", (INDEX, SE)),
        lines("IBTS,Proportion positive,CV", (INDEX, 2 * CV, CV)),
        lines("Trips,Nominal CPUE,Relative index,CV", (BOATS, NETS, INDEX, CV)),
        lines("index,value", ("MEDITS", INDEX), ("MEDITS dev.st", SE)),
        lines("Statistic,Value", ("Mean", INDEX), ("Standard error", SE), ("Hauls", BOATS)),
        lines("A,Błąd,B,Błąd.1", (INDEX, SE) * 2),
        lines("Spring,Fall,SE,SE", (INDEX, INDEX, SE, SE)),
        ",IBTS,,,EVHOE,\n" + lines("Index,Low,High,Index,CV", (INDEX, LOW, HIGH, INDEX, CV)),
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_an_index_and_its_errors_need_no_settings(read, text):
    for _, index in read(with_index(text)).index.groupby("index"):
        assert index["value"].to_numpy() == pytest.approx(INDEX)
        assert index["cv"].to_numpy() == pytest.approx(CV, rel=2e-3)


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        (lines("IBTS,±", (INDEX, SE)), 0),
        (lines("IBTS,±", (INDEX, 1.96 * SE)), 1),
        (cells("CPUE", "{0} ± {1}"), 0),
        (lines("IBTS,szórás", (INDEX, SE)), 0),
        (lines("IBTS,IBTS Hiba", (INDEX, SE)), 0),
        (lines("IBTS,Hiba,BITS,Hiba", (INDEX, SE) * 2), 0),
        (lines("IBTS,vk", (INDEX, CV)), 0),
    ],
)
def test_an_unclear_error_is_refused(read, text, choice):
    for _, index in remedied(read, with_index(text), choice).index.groupby("index"):
        assert index["value"].to_numpy() == pytest.approx(INDEX)
        assert index["cv"].to_numpy() == pytest.approx(CV, rel=2e-3)


def test_a_name_of_the_size_of_an_error_is_read_with_a_flag(read):
    files = with_index(lines("IBTS,Rockall", (INDEX, SE)))
    data = read(files)
    assert set(data.index["index"]) == {"IBTS", "Rockall"}
    as_error = read(files, **remedies(read.flags(data, "doubtful_series"))[0])
    assert as_error.index["cv"].to_numpy() == pytest.approx(CV)


@pytest.mark.parametrize(
    "header", ["Observed,Predicted", "IBTS,Smoothed", "IBTS,Btrigger", "kg/km2,N/km2"]
)
def test_a_derived_series_is_no_further_index(read, header):
    data = remedied(read, with_index(lines(header, (INDEX, INDEX[::-1]))))
    assert data.index["value"].to_numpy() == pytest.approx(INDEX)


def test_the_spread_of_hauls_is_no_standard_error(read):
    files = with_index(lines("Mean,SD,N", (INDEX, SE * BOATS**0.5, BOATS)))
    assert "square root" in read.refusal(files)
    assert remedied(read, files).index["cv"].isna().all()
