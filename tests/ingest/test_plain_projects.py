"""Ordinary tables whose names or numbers resemble something else. All figures are invented."""

import numpy as np
import pytest
from tests.ingest.invented_series import CATCH, CV, INDEX, LIMIT, NETS, TRAWL, fleets, lines, totals
from tests.ingest.office_files import remedies

POTS = np.array([31.2, 45.9, 28.4, 39.1, 52.6, 33.3])
DAYS = np.array([910, 870, 1020, 940, 890, 990])
FALLING = np.array([40.2, 31.5, 22.8, 14.1, 11.6, 7.9])


def names(table, column):
    return set(table[column])


@pytest.mark.parametrize(
    "header",
    [
        "TR1,TR2,BT1",
        "T1,T2,T3",
        "T1,T2,T3,T4,T5",
        "K1,K2",
        "S1,S2",
        "OTB,OTB_DEF,PTB,PTB_DEF",
    ],
)
def test_coded_fleets_stay_fleets(read, header):
    series = (NETS, TRAWL, POTS, FALLING, INDEX)[: header.count(",") + 1]
    data = read(lines(f"species,{header}", ("hake", *series)))
    assert names(data.catch, "fleet") == set(header.split(","))
    assert totals(data) == pytest.approx(sum(series))


def test_all_four_short_quarters_are_quarters(read):
    data = read(lines("species,T1,T2,T3,T4", ("hake", NETS, TRAWL, POTS, FALLING)))
    assert names(data.catch, "fleet") == {"all"}
    assert totals(data) == pytest.approx(NETS + TRAWL + POTS + FALLING)


def test_yearly_removals_beside_quarters_are_not_dropped_unasked(read):
    text = lines("species,Q1,Q2,Q3,Q4,Recreational", ("hake", NETS, TRAWL, POTS, FALLING, INDEX))
    (remedy,) = remedies(read.refusal(text))
    assert totals(read(text, **remedy)) == pytest.approx(NETS + TRAWL + POTS + FALLING)


@pytest.mark.parametrize("name", ["MON", "MAX", "Tope"])
def test_species_named_like_other_things(read, name):
    assert names(read(lines(f"HKE,{name}", (TRAWL, NETS))).catch, "species") == {"HKE", name}


@pytest.mark.parametrize(
    ("first", "other"), [("Quota", "Non-quota"), ("trawl", "Survey"), ("Target", "Bycatch")]
)
def test_fleets_named_like_other_things(read, first, other):
    text = lines("species,fleet,catch", ("hake", first, TRAWL), ("hake", other, 2 * NETS))
    assert totals(read(text)) == pytest.approx(TRAWL + 2 * NETS)


def effort(name):
    return lines("fleet,effort", ("trawl", DAYS), ("nets", DAYS[::-1]), (name, POTS))


def test_a_fleet_with_effort_is_no_quota(read):
    files = {"catch.csv": fleets("Polyvalent", LIMIT)}
    assert "looks like a quota" in read.refusal(files)
    data = read(files | {"effort.csv": effort("Polyvalent")})
    assert totals(data) == pytest.approx(TRAWL + NETS + LIMIT)
    assert not read.flags(data, "doubtful_series")


def test_a_cap_on_catch_and_effort_is_still_refused(read):
    files = {"catch.csv": fleets("Cap", LIMIT), "effort.csv": effort("Cap")}
    assert "'Cap' looks like a quota" in read.refusal(files)


def test_an_unknown_limit_on_catch_and_effort_is_still_refused(read):
    days = lines("fleet,effort", ("trawl", TRAWL), ("nets", NETS), ("Leyfi", LIMIT))
    files = {"catch.csv": fleets("Leyfi", LIMIT), "effort.csv": days}
    assert "'Leyfi' looks like a quota" in read.refusal(files)


def test_a_quota_that_is_always_used_alike_is_still_refused(read):
    assert "looks like a quota" in read.refusal(fleets("Leyfi", 1.2 * (TRAWL + NETS)))


def test_a_fixed_share_is_no_quota(read):
    shares = (("Vigo", 0.1), ("Marin", 0.3), ("Burela", 0.6))
    data = read(lines("species,port,catch", *(("hake", port, TRAWL * k) for port, k in shares)))
    assert totals(data) == pytest.approx(TRAWL)
    assert not read.flags(data, "doubtful_series")


@pytest.mark.parametrize(
    ("ratio", "is_flagged"),
    [
        pytest.param([2.4, 1.6, 2.7, 1.9, 2.9, 1.7], False, id="a second survey"),
        pytest.param([1.5, 1.4, 1.6, 1.5, 1.45, 1.55], True, id="a lone limit"),
        pytest.param([0.3, 1.1, 0.9, 2.5, 3.1, 6.2], True, id="unrelated"),
    ],
)
def test_an_unknown_index_is_trusted_if_it_tracks_a_known_one(read, ratio, is_flagged):
    index = lines("IBTS,Porcupine", (FALLING, FALLING * ratio))
    data = read({"catch.csv": CATCH, "index.csv": index})
    assert names(data.index, "index") == {"IBTS", "Porcupine"}
    assert bool(read.flags(data, "doubtful_series")) == is_flagged


def test_a_species_with_a_catch_is_no_error_of_another(read):
    catch, index = (lines("kobo,thiof", pair) for pair in ((TRAWL, NETS), (INDEX, INDEX * CV)))
    assert not read.flags(read({"catch.csv": catch, "index.csv": index}), "doubtful_series")


@pytest.mark.parametrize(
    "header", ["Survey,Commercial CPUE", "CPUE,Acoustic", "Bay,Upper Bay", "IBTS,Depth stratified"]
)
def test_no_index_is_dropped(read, header):
    data = read({"catch.csv": CATCH, "index.csv": lines(header, (TRAWL, FALLING))})
    assert names(data.index, "index") == set(header.split(","))


def test_an_index_named_like_a_limit_keeps_its_cv(read):
    index = lines("Upper Bay,Upper Bay_cv,Lower Bay,Lower Bay_cv", (INDEX, CV, FALLING, 2 * CV))
    cvs = read({"catch.csv": CATCH, "index.csv": index}).index.groupby("index")["cv"]
    assert cvs.first().to_dict() == {"Upper Bay": 0.2, "Lower Bay": 0.4}


def test_units_under_a_heading_of_their_own(read):
    rows = (("hake", "trawl", TRAWL, "t"), ("hake", "nets", NETS * 1000, "kg"))
    data = read(lines("species,fleet,catch,CatchUnit", *rows), units={"catch": "t"})
    assert totals(data) == pytest.approx(TRAWL + NETS)
    mixed = lines("fleet,effort,effort_unit", ("trawl", DAYS, "hours"), ("nets", POTS, "days"))
    assert "cannot be added" in read.refusal({"catch.csv": CATCH, "effort.csv": mixed})


def test_a_ditto_mark_is_no_species(read):
    text = "species,year,catch\nhake,2015,4\n〃,2016,5\n"
    rows = read.catch(text, **remedies(read.refusal(text))[0])
    assert rows == [("hake", "all", 2015, 4), ("hake", "all", 2016, 5)]


def test_a_total_with_no_port_is_left_out(read):
    rows = (("cod", "Hull", TRAWL), ("ling", "Hull", NETS), ("Total", "", TRAWL + NETS))
    assert names(read(lines("species,port,catch", *rows)).catch, "species") == {"cod", "ling"}


def test_stocks_of_one_species_can_be_kept_apart(read):
    text = lines("species,stock,catch", ("cod", "cod.7a", TRAWL), ("cod", "cod.6a", NETS))
    data = read(text, **remedies(read.refusal(text))[0])
    assert names(data.catch, "species") == {"cod.7a", "cod.6a"}


def test_unknown_money_can_be_called_revenue(read):
    files = {"catch.csv": CATCH, "price.csv": lines("species,Tulot", ("hake", 3 * TRAWL))}
    data = read(files, **remedies(read.refusal(files))[1])
    assert list(data.price["price"]) == pytest.approx([3] * 6)
