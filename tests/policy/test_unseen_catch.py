"""Yields that no catch on record has confirmed are flagged, with or without effort data."""

import pytest

import known_fishery as known
from known_fishery import messages
from shoal import advise, aggregate_fleets
from shoal.errors import InputError

NO_EFFORT = {"effort": None, "price": None, "cost": None, "index": known.survey("cod", "sole")}


def advice_on(folder, stocks, **changes):
    return advise(
        known.data(folder, **changes), known.fits(stocks), known.settings(projection_years=3)
    )


def test_a_huge_stock_without_effort_data_gets_both_flags(tmp_path):
    """Cod has an MSY of rK/4 = 800, and its highest catch is 130."""
    advice = advice_on(tmp_path, known.STOCKS | {"cod": (0.4, 8000.0, 4000.0)}, **NO_EFFORT)
    (flag,) = (each for each in advice.flags if each.flag == "msy_beyond_record")
    assert flag.species == "cod" and "(800)" in flag.message and "(130)" in flag.message
    message = messages(advice, "projection_beyond_record")
    assert message.startswith("Under the harvest rule, ") and "at most 180" in message
    assert "cod" in message and "sole" not in message


def test_yields_within_the_record_get_neither(tmp_path):
    advice = advice_on(tmp_path, known.STOCKS, **NO_EFFORT)
    assert not [each for each in advice.flags if each.flag.endswith("beyond_record")]


def test_fits_without_draws_are_refused_as_bad_input(tmp_path):
    with pytest.raises(InputError, match="no stock has posterior draws"):
        aggregate_fleets(known.data(tmp_path), {})
