"""Cases that lie exactly on a border, where rounding must not choose the side."""

import pytest

from shoal import solve_case


@pytest.mark.parametrize("growth", [1, 2, 3])
def test_a_fishery_that_only_breaks_even_is_not_fished(growth):
    """3 * 0.1 exceeds 0.3 in floating point."""
    inputs = {"r": 1, "K": 3, "q": 1, "price": 0.1, "cost": 0.3, "growth": growth}
    points = solve_case("reference_points", inputs)
    assert points["mmey"]["local_maxima"] == [] and points["species"]["e_mey"] == [0]
    assert points["mmey"]["effort"] == points["open_access"]["effort"] == 0
    assert points["price_incentives"]["d_effort_d_price"] == [0]
    assert solve_case("discounted_mey", inputs | {"delta": 0.05})["effort"] == 0
    assert solve_case("risk_averse_mmey", inputs | {"lam": 1, "price_cov": [[1]]})["effort"] == 0


def test_no_aversion_makes_a_species_that_only_breaks_even_efficient():
    inputs = {"r": [1, 1], "K": [3, 1], "q": [1, 1], "price": [0.1, 5], "cost": 0.3}
    assert solve_case("risk_thresholds", inputs | {"cost_var": 1})["lambda_eff"][0] is None


@pytest.mark.parametrize("r", [0.1045, 0.37, 0.61, 0.83, 1.19, 1.7, 2.3])
def test_a_collapse_is_no_peak_if_catch_rises_into_it(r):
    """The slope just before the first collapse is 1e-5 of that species' part in it."""
    robust = 100.0
    k = (1 + 1e-5) * 1.1 * 0.7 / (1 - 2 * r / 1.1 / robust)
    inputs = {"r": [r, robust], "K": [0.7, k], "q": [1.1, 1], "price": [1, 1], "cost": 0}
    assert solve_case("reference_points", inputs)["mmsy"]["local_maxima"] == [pytest.approx(50)]


def test_the_formula_leaves_out_a_species_that_collapses_at_the_target():
    inputs = {"r": [1, 0.5, 5], "K": [1, 1, 1], "q": [4e-9, 1e-9, 1e-9], "price": [1, 1, 1]}
    found = solve_case("risk_thresholds", inputs | {"cost": 0, "cost_var": 1e-18})
    assert found["lambda_sus_formula"][1] == pytest.approx(0.9e-9 / (1e-18 * 2.5e8))


def test_a_price_cap_of_exactly_zero_exists():
    inputs = {"r": [4, 4, 4], "K": [4e12, 2e12, 5e11], "q": [4, 2, 1], "price": [0.5, 4, 1]}
    found = solve_case("reference_points", inputs | {"cost": 8e12})
    assert found["price_incentives"]["price_cap"] == pytest.approx([None, 3.8125, 0], abs=1e-12)


def test_a_price_does_not_move_an_optimum_at_that_species_own_peak():
    inputs = {"r": 0.125, "K": 3e12, "q": 1.05e-10, "price": 0.7, "cost": 0, "growth": 1}
    assert solve_case("reference_points", inputs)["price_incentives"]["d_effort_d_price"] == [0]
