"""`shoal solve` at a given effort, and on the long tables that Shoal writes."""

import pandas as pd
import pytest

import known_fishery as known
from shoal import Fishery, Risk, aggregate_fleets, mmey, risk_averse_mmey, simulate_fishery
from shoal.errors import InputError
from shoal.files import write_table
from shoal.policy.case import Case
from shoal.policy.tables.fleets import effective_fleet
from shoal.solve.files import solve_file
from shoal.solve.kinds import solve_case

PAIR = {"r": [1, 2], "K": [1, 2], "q": [1, 1], "price": [1, 2], "cost": 1}


def test_the_outcome_of_a_given_effort():
    found = solve_case("at_effort", PAIR | {"effort": 0.8})
    assert found["biomass"] == pytest.approx([0.2, 1.2])
    assert found["catch"] == pytest.approx([0.16, 0.96])
    assert [found["revenue"], found["profit"]] == pytest.approx([2.08, 1.28])
    assert found["overharvested"] == [True, False]
    assert solve_case("reference_points", PAIR | {"effort": 0.8})["at_effort"] == found


def test_a_simulations_truth_gives_its_own_mmey(tmp_path):
    truth = simulate_fishery(species=3)["truth"]
    write_table(truth, tmp_path / "truth.csv")
    with pytest.raises(InputError, match="--set cost=VALUE"):
        solve_file(tmp_path / "truth.csv")
    found = solve_file(tmp_path / "truth.csv", overrides=["cost=7.55"])
    stated = truth.query("policy == 'mmey' and quantity == 'effort'")["value"].item()
    assert found["mmey"]["effort"] == pytest.approx(stated) and len(found["names"]) == 3


@pytest.mark.parametrize("name", ["parameters.csv", "effective_fleet.csv"])
def test_a_runs_tables_give_its_mmey_where_the_stocks_are_known(tmp_path, name):
    data = known.data(tmp_path, cost=lambda table: table.assign(crew_cost=30))
    settings = known.settings({"background": ["nets"]})
    case = Case(aggregate_fleets(data, known.fits(shape=1.5), settings), settings.policy)
    rows = [
        (species, method, quantity, value * error)
        for species, (r, k, _) in known.STOCKS.items()
        for method, error in (("lsq", 2.0), ("mcmc", 1.0))
        for quantity, value in (("r", r), ("K", k), ("shape", 1.5))
    ]
    parameters = pd.DataFrame(rows, columns=["species", "method", "quantity", "estimate"])
    write_table(parameters, tmp_path / "parameters.csv")
    write_table(effective_fleet(case), tmp_path / "effective_fleet.csv")
    assert solve_file(tmp_path / name)["mmey"]["effort"] == pytest.approx(case.mmey[0])


def test_risk_aversions_can_be_given_by_either_name():
    fishery, risk = Fishery.of(**PAIR), Risk.of(0.5)
    by_place = risk_averse_mmey(fishery, risk, [0, 1])
    assert by_place[0, 0] == mmey(fishery)[0] > by_place[0, 1]
    for name in ("levels", "aversions"):
        assert (risk_averse_mmey(fishery, risk, **{name: [0, 1]}) == by_place).all()
    with pytest.raises(TypeError, match="once"):
        risk_averse_mmey(fishery, risk, 1, levels=1)
