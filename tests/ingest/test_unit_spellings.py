"""Multiples, small change and measures of no fixed weight, as offices write them."""

import pytest
from tests.ingest.invented_series import INDEX, NETS, TRAWL, lines, totals
from tests.ingest.office_files import remedies

POUND = 0.45359237e-3
UNITS = {"catch": "t", "money": "EUR"}
LANDED = lines("species,catch (t)", ("hake", TRAWL))


@pytest.mark.parametrize(
    ("heading", "tonnes"),
    [
        ('"Landings (10,000 t)"', 1e4),
        ("Landings (10^4 t)", 1e4),
        ("Landings (10⁴ t)", 1e4),
        ("Landings (10 thousand tons)", 1e4),
        ("Landings (hundreds of tonnes)", 100),
        ("Landings (100 kg)", 0.1),
        ("Landings (ktonnes)", 1e3),
        ("Landings (Tsd. t)", 1e3),
        ("Landings (mill. kg)", 1e3),
        ("Landings (Mlb)", 1e6 * POUND),
        ("Landings (M lbs)", 1e6 * POUND),
        ("Landings (k lbs)", 1e3 * POUND),
        ("landings_1000lb", 1e3 * POUND),
        ("CatchKg", 1e-3),
        ("Landings (Mt)", 1),
    ],
)
def test_multiples_of_a_weight(read, heading, tonnes):
    data = read(lines(f"species,{heading}", ("hake", TRAWL)), units=UNITS)
    assert totals(data) == pytest.approx(TRAWL * tonnes)


def test_an_unknown_unit_is_flagged(read):
    data = read(lines("catch (viss)", (TRAWL,)), units=UNITS)
    assert "'viss' is no known unit" in read.flags(data, "unit_converted")


@pytest.mark.parametrize(
    "text",
    [
        lines("Landings (q)", (10 * TRAWL,)),
        lines("Trawl (q),Nets (q)", (6 * TRAWL, 4 * TRAWL)),
        "Sbarchi di nasello in quintali\n\n" + lines("Sbarchi", (10 * TRAWL,)),
    ],
)
def test_quintals_need_their_weight(read, text):
    (remedy,) = remedies(read.refusal(text, units=UNITS))
    assert totals(read(text, units=UNITS, **remedy)) == pytest.approx(TRAWL)


@pytest.mark.parametrize("header", ["Trawl (t),Landings (q)", "Trawl (t),Nets (q)"])
def test_quintals_are_not_added_to_tonnes(read, header):
    assert "no fixed weight" in read.refusal(lines(header, (TRAWL, 10 * NETS)))
    renamed = lines("Trawl (t),Nets (100 kg)", (TRAWL, 10 * NETS))
    assert totals(read(renamed)) == pytest.approx(TRAWL + NETS)


def priced(heading, catch=LANDED):
    return {"catch.csv": catch, "price.csv": lines(heading, (INDEX,))}


@pytest.mark.parametrize(
    ("heading", "per_tonne"),
    [("Price (cents/kg)", 10), ("Price (c/kg)", 10), ("Price per kilo", 1e3)],
)
def test_prices_in_small_units(read, heading, per_tonne):
    price = read(priced(heading), units=UNITS).price["price"]
    assert price.to_numpy() == pytest.approx(INDEX * per_tonne)


@pytest.mark.parametrize("heading", ["Price (PLN/kg)", "Price (p/kg)"])
def test_another_currency_is_refused(read, heading):
    assert "one currency" in read.refusal(priced(heading), units=UNITS)


@pytest.mark.parametrize(("price", "catch"), [("EUR/box", "t"), ("EUR/q", "t"), ("EUR/kg", "q")])
def test_a_price_must_be_of_the_measure_of_the_catch(read, price, catch):
    files = priced(f"Price ({price})", lines(f"catch ({catch})", (TRAWL,)))
    assert f"price is in {price}, but catch in {catch}" in read.refusal(files)


@pytest.mark.parametrize(("unit", "euros"), [("mill. EUR", 1e6), ("€m", 1e6), ("TEUR", 1e3)])
def test_multiples_of_money(read, unit, euros):
    files = {
        "catch.csv": LANDED,
        "effort.csv": lines("effort", (NETS,)),
        "cost.csv": lines(f"Total cost ({unit})", (INDEX,)),
    }
    assert read(files, units=UNITS).cost["total_cost"].to_numpy() == pytest.approx(INDEX * euros)
