"""The account of what changed between two runs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runs.toy import AWKWARD, Project, toy_tables
from shoal.ingest.data import read_data
from shoal.runs.changes.bridge import split_shift
from shoal.runs.changes.inputs import data_changes
from shoal.runs.changes.reference_points import KEYS, error_of_median, shifts


def points(**estimates):
    index = pd.MultiIndex.from_tuples([("p", "", name) for name in estimates], names=KEYS)
    return pd.DataFrame({"estimate": list(estimates.values()), "mc_error": 1.0}, index, dtype=float)


def test_the_bridge_equals_making_the_changes_one_run_at_a_time(project, tmp_path):
    stepwise = tmp_path / "stepwise"

    def profit_now(*overrides):
        project.run(*overrides, out=stepwise)
        table = pd.read_csv(stepwise / "reference_points.csv").fillna({"species": ""})
        return table.set_index(KEYS).loc[("mmey", "", "profit"), "estimate"]

    profits = [profit_now()]
    project.scale("index", "value", 0.6, species="cod", year=2012)
    profits.append(profit_now())
    rows = [(year, "cod", "acoustic", value) for year, value in enumerate([9, 7, 6, 5], 2010)]
    project.write("index-acoustic", pd.DataFrame(rows, columns=project.read("index").columns))
    profits.append(profit_now())
    project.scale("price", "price", 1.5)
    profits.append(profit_now())
    profits.append(profit_now("stocks.cod.growth=fox"))

    project.run("stocks.cod.growth=fox")

    bridge = project.result("changes_bridge")
    parts = bridge.query("policy == 'mmey' and species == '' and quantity == 'profit'")
    assert parts["cause"].tolist() == ["revised_data", "new_data", "prices_and_costs", "settings"]
    assert parts["shift"].to_numpy() == pytest.approx(np.diff(profits))
    assert np.diff(profits).all()
    total = bridge.groupby(KEYS)["shift"].sum()
    shift = project.result("changes").set_index(KEYS)["shift"].reindex(total.index)
    assert total.to_numpy() == pytest.approx(shift.to_numpy(), abs=1e-6)
    assert f"'{AWKWARD}" in set(bridge["species"])


def test_a_new_seed_shifts_the_headlines_only_by_their_monte_carlo_error(project):
    project.run("seed=2")

    headlines = project.result("changes").dropna(subset="headline")
    errors = (headlines["shift"] / headlines["mc_error"]).dropna()
    assert len(errors) >= 8
    assert 0.3 < np.sqrt(np.mean(errors**2)) < 2


def test_data_changes_are_added_revised_or_removed(tmp_path):
    old, new = toy_tables(), toy_tables()
    old["catch"].loc[3, "catch"] = np.nan
    old["effort"] = old["effort"].iloc[:-1]
    new["index"] = new["index"].iloc[1:]
    new["price"].loc[2, "price"] = 5.0
    new["cost"] = new["cost"].iloc[::-1]
    read = [read_data(Project.create(tmp_path / str(id(each)), each).data) for each in (old, new)]

    changes = data_changes(*read)

    assert changes[["table", "year", "change"]].to_numpy().tolist() == [
        ["catch", 2003, "added"],
        ["effort", 2013, "added"],
        ["index", 2000, "removed"],
        ["price", 2002, "revised"],
    ]
    assert changes.iloc[-1][["species", "previous", "current"]].tolist() == ["cod", 2.0, 5.0]


def test_a_shift_is_judged_against_the_errors_of_both_runs():
    old = points(small=10, large=10, lost=1, endless=np.inf, opened=1)
    new = points(small=14, large=15, found=1, endless=np.inf, opened=np.inf)

    table = shifts(old, new).set_index("quantity")

    assert table.loc["small", "mc_error"] == pytest.approx(np.sqrt(2))
    assert set(table.index[table["beyond_error"]]) == {"large", "lost", "found", "opened"}


def test_the_error_of_a_median_matches_simulation():
    medians = np.median(np.random.default_rng(1).lognormal(1, 0.5, (4000, 400)), axis=1)
    estimate, lower, upper = np.exp(1 + 0.5 * np.array([0, -1.96, 1.96]))
    summary = pd.DataFrame([{"estimate": estimate, "lower": lower, "upper": upper, "ess": 400}])

    assert error_of_median(summary).item() == pytest.approx(medians.std(), rel=0.05)


@given(st.lists(st.none() | st.just(np.inf) | st.floats(-1e3, 1e3), max_size=4))
def test_the_parts_add_up_and_name_every_cause_whichever_steps_are_missing(between):
    along = [
        (f"cause{number}", None if value is None else points(x=value)["estimate"])
        for number, value in enumerate([*between, 7.0])
    ]

    parts = split_shift(points(x=2.0)["estimate"], along)

    assert parts["shift"].sum() == pytest.approx(5.0)
    assert "+".join(parts["cause"]) == "+".join(cause for cause, _ in along)
