"""`solve_case` against cases that were each confirmed by simulation or direct optimisation."""

import json
from pathlib import Path

import numpy as np
import pytest

from shoal.errors import InputError
from shoal.interactions.market.optimum import optimum_candidates
from shoal.solve.interactions_market_inputs import MarketModelInputs
from shoal.solve.kinds import solve_case

ORACLES = Path(__file__).parent.parent / "oracles"
SECTORS, MARKETS = (
    {case["name"]: case for case in json.loads((ORACLES / f"{name}.json").read_text())}
    for name in ("second-best", "interactions")
)
MARKET_TOLERANCES = {
    "market": (1e-7, 1e-9),
    "open_access": (1e-6, 1e-9),
    "optimum": (1e-6, 1e-9),
    "optimal_path": (1e-4, 1e-6),
    "tac": (1e-6, 1e-8),
    "misspecification": (1e-4, 1e-6),
}
COMPETITION = SECTORS["second_best_competition"]["inputs"]
BASE = MARKETS["optimum_base"]["inputs"]


def assert_matches(found, expected, rtol, atol, place=""):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), place
        for key, value in expected.items():
            assert_matches(found[key], value, rtol, atol, f"{place}.{key}")
    elif np.array(expected).dtype.kind in "Ub":
        assert found == expected, place
    else:
        assert np.shape(found) == np.shape(expected), place
        np.testing.assert_allclose(found, expected, rtol, atol, err_msg=place)


@pytest.mark.parametrize("name", SECTORS)
def test_two_sector_oracle(name):
    case = SECTORS[name]
    assert_matches(solve_case(case["kind"], case["inputs"]), case["expected"], 1e-7, 1e-9)


@pytest.mark.parametrize("name", MARKETS)
def test_market_oracle(name):
    case = MARKETS[name]
    found = solve_case(case["kind"], case["inputs"])
    assert_matches(found, case["expected"], *MARKET_TOLERANCES[case["kind"]])


@pytest.mark.parametrize(
    ("kind", "inputs", "condition"),
    [
        ("second_best", COMPETITION | {"gamma": [2, 0.6]}, "a_x a_y > gamma_x gamma_y"),
        ("optimum", COMPETITION | {"delta": 0}, "delta must be positive"),
        ("optimum", COMPETITION | {"theta": [1, -1]}, "theta must be positive"),
        ("optimum", COMPETITION | {"prize": [1, 1]}, "Did you mean 'price'"),
        ("open_access", COMPETITION | {"effort_tax": [-0.4, 0]}, r"cost \+ effort_tax"),
        ("fixed_share", COMPETITION | {"share": 1.1}, "share: expected less than or equal to 1"),
        ("optimum", BASE | {"sigma": 1}, "beta must sum to 1"),
        ("optimum", BASE | {"nu": [[1, 1], [0, 0]]}, "caught by some gear"),
        ("optimum", BASE | {"nu": [[1, 1], [1]]}, "nu needs 2 rows"),
        ("optimum", BASE | {"kappa": [1]}, "kappa needs 2 values"),
        ("optimum", BASE | {"gamma": [[2, 0], [0, 1]]}, "diagonal of gamma"),
        ("optimum", BASE | {"gamma": [[1, -2], [-1, 1]]}, "grow without limit"),
        ("optimum", BASE | {"x_min": [1, 0]}, "x_min must be below kappa"),
        ("optimum", BASE | {"epsilon": 1}, "epsilon: expected less than 1"),
        ("optimum", BASE | {"r": [1] * 21}, "at most 20"),
        ("market", BASE | {"stock": [1, 1], "tax": [-1, 0]}, "subsidy covers the whole cost"),
        ("open_access", BASE | {"initial_stock": [0.1, 1], "x_min": [0.2, 0]}, "exceed x_min"),
    ],
)
def test_inputs_outside_the_domain_get_an_error_that_names_the_condition(kind, inputs, condition):
    with pytest.raises(InputError, match=condition):
        solve_case(kind, inputs)


def test_valid_inputs_without_an_answer_get_the_cause_and_no_number():
    cheap_y = solve_case(
        "second_best", SECTORS["second_best_competition"]["inputs"] | {"price": [2, 0.3]}
    )
    assert "fished under open access" in cheap_y["cause"] and cheap_y["landing"]["tax"] is None

    unprofitable = solve_case("fixed_share", COMPETITION | {"share": 0.5, "cost": [9, 9]})
    assert "no steady state" in unprofitable["cause"] and unprofitable["stable"] is None

    saddle = solve_case(
        "optimum", COMPETITION | {"gamma": [-0.8, -0.2], "price": [20, 1], "cost": [2, 2]}
    )
    assert saddle["stock"] == [None, None] and len(saddle["candidates"]) == 2


def test_switching_all_interactions_off_gives_the_independent_fishery():
    case = MARKETS["optimum_no_interaction"]
    linked = BASE | {"nu": [[0.7, 0.3], [0.3, 0.5]]}
    found = solve_case("optimum", linked | {"switched_off": ["ecosystem", "technology", "demand"]})
    assert_matches(found, case["expected"], 1e-6, 1e-9)


def test_quotas_from_a_model_without_neutral_bycatch_lose_nothing():
    inputs = MARKETS["misspecification_neutral_bycatch"]["inputs"] | {"instrument": "quota"}
    found = solve_case("misspecification", inputs)
    assert found["technology"]["loss"] == pytest.approx(0, abs=1e-8)
    assert 0 < found["demand"]["loss"] < found["no_tax"]["loss"]


def test_all_effort_on_one_species_holds_it_at_break_even():
    found = solve_case("fixed_share", COMPETITION | {"share": 1})
    assert found["stock"] == pytest.approx([0.4 / 2, 1 - 0.2 * 0.2])


def test_further_results_come_on_request():
    assert solve_case("optimum", COMPETITION, details=True)["concave"] is True
    assert solve_case("optimum", BASE, details=True)["stable_under_tax"] is True


def test_a_slow_bycatch_species_is_given_up_for_the_golden_rule_of_the_other():
    """Alone, species 1 costs 0.8 / x to catch and sells at 0.6 / harvest."""
    found = solve_case("optimum", BASE | {"r": [1, 0.04], "rho": 0.1})
    assert "give one up" in found["cause"] and found["stock"] == [None, None]
    ((x, lost),) = (candidate["stock"] for candidate in found["candidates"])
    growth = x * (1 - x)
    assert lost == 0
    assert 1 - 2 * x + 0.8 / x**2 * growth / (0.6 / growth - 0.8 / x) == pytest.approx(0.1)


def test_no_market_is_reported_for_stocks_that_all_collapse():
    found = solve_case("open_access", BASE | {"chi": [0, 0], "initial_stock": [0.5, 0.5]})
    assert "last stock collapses" in found["cause"] and found["harvest"] == [None, None]


def test_a_null_input_counts_as_absent():
    taxes = {"landing_tax": None, "effort_tax": None}
    assert solve_case("open_access", COMPETITION | taxes)["stock"] == pytest.approx([0.2, 0.4])


def test_a_saddle_near_the_minimum_viable_stock_does_not_hide_the_optimum():
    """Without competition more fish never harm, so that saddle's negative shadow price is false."""
    inputs = BASE | {"gamma": None, "nu": [[1, 0.3], [0.3, 1]], "phi": [0.25, 0.25]}
    inputs |= {"r": [1, 1], "x_min": [0.1, 0], "alpha": 0.2, "sigma": 1, "beta": [0.5, 0.5]}
    assert len(optimum_candidates(MarketModelInputs(**inputs).fishery())) == 2
    found = solve_case("optimum", inputs)
    assert min(found["stock"]) > 0.5 and min(found["shadow_price"]) > 0
    assert found.keys() == MARKETS["optimum_base"]["expected"].keys()
