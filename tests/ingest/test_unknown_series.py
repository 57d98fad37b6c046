"""A column, row or file of unknown meaning gets none without a word. All figures are invented."""

import numpy as np
import pytest
from tests.ingest.invented_series import (
    CATCH,
    CV,
    INDEX,
    NETS,
    TRAWL,
    fleets,
    lines,
    totals,
    with_index,
)
from tests.ingest.office_files import remedied, remedies, workbook

BOTH = TRAWL + NETS
POTS = np.array([31.2, 45.9, 28.4, 39.1, 52.6, 33.3])
HAULS = np.array([118, 96, 131, 104, 87, 122])
# Unrounded, and overshot once.
QUOTA = BOTH * np.array([1.21, 1.08, 1.53, 0.96, 1.12, 1.4])
ROLLED_OVER = np.array([913.7, 913.7, 1254.2, 1108.6, 1108.6, 871.3])
PRICE = np.array([3.1, 3.15, 3.2, 3.18, 3.25, 3.3])
LANDINGS = {"landings.csv": lines("species,landings", ("hake", TRAWL))}
TWO_SPECIES = {"catch.csv": lines("hake,sole", (TRAWL, NETS))}


def rows(text):
    return [line.split(",") for line in text.splitlines()]


def areas(*series):
    return lines("species,area,catch", *(("hake", *each) for each in series))


@pytest.mark.parametrize(
    "text",
    [
        lines("Trawl,Nets,Leyfi", (TRAWL, NETS, QUOTA)),
        lines("Trawl,Nets,Trawl cap", (TRAWL, NETS, QUOTA)),
        lines("Trawl,Nets,Samtala", (TRAWL, NETS, BOTH.cumsum())),
        lines("Trawl,Nets,Virdi", (TRAWL, NETS, 1000 * BOTH * PRICE)),
        lines("species,Vigo,Marin,Leyfi", ("hake", TRAWL, NETS, ROLLED_OVER)),
        areas(("8.c", TRAWL), ("9.a", NETS), ("Leyfi", QUOTA)),
        lines("Trawl,Nets,Trawl 2018 WG", (TRAWL, NETS, 1.01 * TRAWL)),
        lines("Trawl,Nets,incl. Pair trawl", (TRAWL, NETS, POTS)),
        lines("Trawl,Nets,Nº de mareas", (TRAWL, NETS, HAULS)),
        lines("Spain,France,Total", (TRAWL, NETS - POTS, BOTH)),
        lines(
            "species,Country,Production source,catch",
            ("salmon", "Chile", "Capture", BOTH),
            ("salmon", "Norway", "Aquaculture", POTS),
        ),
        fleets("Leyfi", ROLLED_OVER),
        fleets("Plafond autorisé", QUOTA),
    ],
)
def test_what_is_no_catch_is_refused(read, text):
    assert totals(remedied(read, text)) == pytest.approx(BOTH)


@pytest.mark.parametrize(
    "text",
    [areas(("Vigo", TRAWL), ("Marin", NETS), ("Leyfi", QUOTA)), fleets("Leyfi", QUOTA * 1.5)],
)
def test_what_could_be_a_large_fleet_is_flagged(read, text):
    (remedy,) = remedies(read.flags(read(text), "doubtful_series"))
    assert totals(read(text, **remedy)) == pytest.approx(BOTH)


def test_an_unknown_species_may_be_the_largest(read):
    data = read(lines("cod,hake,scampi", (TRAWL, NETS, QUOTA)))
    assert len(data.species) == 3
    assert not read.flags(data, "doubtful_series")


def test_an_unknown_fleet_is_flagged_unless_it_has_effort(read):
    files = {"catch.csv": lines("Trawl,Nets,Peterhead", (TRAWL, NETS, POTS))}
    assert "'Peterhead'" in read.flags(read(files), "doubtful_series")
    files["effort.csv"] = lines("Trawl,Nets,Peterhead", (HAULS, HAULS[::-1], POTS))
    assert not read.flags(read(files), "doubtful_series")


@pytest.mark.parametrize(
    "text",
    [
        lines("IBTS,Trekken", (INDEX, HAULS)),
        lines("Acoustic,Dybde", (INDEX, 140 + CV)),
        lines("CPUE1,Weight1", (INDEX, "0.5")),
        lines("Biomass,Abundance", (INDEX, POTS)),
        lines("Mean kg/tow,Mean number/tow", (INDEX, POTS)),
        lines("series,value", ("IBTS", INDEX), ("Number of hauls", HAULS)),
    ],
)
def test_what_is_no_index_is_refused(read, text):
    assert remedied(read, with_index(text)).index["value"].to_numpy() == pytest.approx(INDEX)


@pytest.mark.parametrize(
    "text",
    [
        lines("Indice EVHOE,Nb traits", (INDEX, HAULS)),
        lines("IBTS,Hours towed,catch3", (INDEX, POTS, NETS)),
        lines("total_biomass,positive_hauls_perc", (INDEX, POTS)),
        lines("Standardised,Observed", (INDEX, POTS)),
        ",Spring,,\n" + lines("kg/tow,CV,Tows", (INDEX, CV, HAULS)),
    ],
)
def test_a_fact_about_a_survey_is_left_out(read, text):
    assert read(with_index(text)).index["value"].to_numpy() == pytest.approx(INDEX)


def test_an_unknown_column_that_varies_as_an_index_does_is_flagged(read):
    files = with_index(lines("IBTS,Catch per day,Rockall", (INDEX, NETS, 1000 * POTS + 0.5)))
    data = read(files)
    assert set(data.index["index"]) == {"IBTS", "Catch per day", "Rockall"}
    ignoring, keeping = remedies(read.flags(data, "doubtful_series"))
    assert set(read(files, **ignoring).index["index"]) == {"IBTS", "Catch per day"}
    assert not read.flags(read(files, **keeping), "doubtful_series")


@pytest.mark.parametrize(("name", "values"), [("IBTS relative", INDEX / 11), ("Age 2", POTS)])
def test_a_copy_or_an_age_of_an_index_is_flagged(read, name, values):
    files = with_index(lines(f"IBTS,CV,{name}", (INDEX, CV, values)))
    (ignoring, _) = remedies(read.flags(read(files), "doubtful_series"))
    assert read(files, **ignoring).index["value"].to_numpy() == pytest.approx(INDEX)


def test_a_catch_rate_is_no_further_effort(read):
    files = {"catch.csv": CATCH, "effort.csv": lines("Trawl,Trawl LPUE", (HAULS, INDEX))}
    assert remedied(read, files).effort["effort"].tolist() == HAULS.tolist()


def test_a_unit_in_the_corner_of_a_table_is_used(read):
    text = "'000 t,2017,2018,2019\nhake,1.5,2.5,2\n"
    assert totals(read(text, units={"catch": "t"})) == pytest.approx([1500, 2500, 2000])


def test_the_remedy_for_a_second_column_of_blanks_keeps_the_first(read):
    text = "species,fleet,year,catch\nhake,trawl,2018,5\n,,2019,6\n,nets,2018,1\n,,2019,2\n"
    first = remedies(read.refusal(text))[0]
    assert totals(read(text, **remedies(read.refusal(text, **first))[0])).tolist() == [6, 8]


def test_prices_of_sizes_are_flagged_as_no_fleets(read):
    text = lines("species,Small,Large", ("hake", PRICE, 2 * PRICE))
    data = read({"catch.csv": CATCH, "price.csv": text})
    assert "'Small' and 'Large'" in read.flags(data, "doubtful_series")


@pytest.mark.parametrize(
    "files",
    [
        TWO_SPECIES | {"price.csv": lines("hake,sole", (PRICE, 1000 * NETS * PRICE))},
        {"catch.csv": CATCH, "price.csv": lines("Trawl,First sale", (PRICE, TRAWL * PRICE))},
    ],
)
def test_revenue_among_prices_is_refused(read, files):
    assert remedied(read, files).price["price"].to_numpy() == pytest.approx(PRICE)


def test_a_whole_table_of_revenue_is_refused(read):
    files = TWO_SPECIES | {"price.csv": lines("hake,sole", (TRAWL * PRICE, NETS * PRICE))}
    assert remedied(read, files, 1).price["price"].to_numpy() == pytest.approx(PRICE.repeat(2))


def test_a_dear_species_is_no_revenue(read):
    data = read(TWO_SPECIES | {"price.csv": lines("hake,sole", (100 * PRICE, 9000 * PRICE))})
    assert data.price["price"].max() == pytest.approx(9000 * PRICE.max())
    assert not read.flags(data, "doubtful_series")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("recreational.csv", lines("species,catch", ("hake", POTS))),
        ("IUU estimates.csv", lines("Tonnes", (POTS,))),
        ("longline.csv", lines("hake", (POTS,))),
    ],
)
def test_further_removals_beside_landings_are_a_choice(read, name, text):
    files = LANDINGS | {name: text, "effort.csv": lines("effort", (HAULS,))}
    added = remedied(read, files)
    assert totals(added) == pytest.approx(TRAWL + POTS)
    assert added.cpue["cpue"].to_numpy() == pytest.approx(TRAWL / HAULS)
    assert totals(remedied(read, files, 1)) == pytest.approx(TRAWL)


def test_further_removals_beside_a_catch_are_flagged(read):
    files = {"catch.csv": CATCH, "recreational.csv": lines("catch", (POTS,))}
    data = read(files)
    assert totals(data) == pytest.approx(TRAWL)
    adding, _ = remedies(read.flags(data, "unread_file"))
    assert totals(read(files, **adding)) == pytest.approx(TRAWL + POTS)


def test_a_summary_sheet_beside_those_of_fleets_is_refused(read):
    series = {"Commercial": TRAWL, "Recreational": NETS, "Total": BOTH}
    sheets = {title: rows(lines("Tonnes", (values,))) for title, values in series.items()}
    files = {"catch_hake.xlsx": workbook("xlsx", sheets)}
    assert totals(remedied(read, files, 1)) == pytest.approx(BOTH)


@pytest.mark.parametrize(
    "files",
    [
        LANDINGS | {"recreational_catch.csv": lines("catch", (NETS,))},
        lines("Domestic landings,Foreign", (TRAWL, NETS)),
        lines("Spain,UK (E+W),Others,Unallocated", (TRAWL, NETS - 3, "1", "2")),
        lines(
            "Catch corresponding to advice,Official landings,ICES landings,ICES discards",
            (QUOTA, 0.9 * TRAWL, TRAWL, NETS),
        ),
        lines("Total Live Weight Landed (tonnes),Tot Discards (tonnes)", (TRAWL, NETS)),
        lines("Landings (t) / Débarquements (t)", (BOTH,)).replace("year", "Year / Année"),
        ",Canada,,France,\n" + lines("Trawl,Nets,Trawl,Nets", (TRAWL - POTS, NETS - 9, POTS, "9")),
        {
            "capturas.xlsx": workbook(
                "xlsx",
                {
                    "Merluza": rows(lines("Arrastre,Palangre", (TRAWL, NETS))),
                    "Limits": rows(lines("Arrastre,Palangre", (QUOTA, POTS))),
                },
            )
        },
    ],
    ids=range(8),
)
def test_ordinary_tables_of_one_stock(read, files):
    data = read(files)
    assert totals(data) == pytest.approx(BOTH)
    assert len(data.species) == 1
