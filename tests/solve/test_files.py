"""`shoal solve` on files as people write them, and its refusals."""

import json
import math
import re

import pytest
import yaml

from shoal.errors import InputError
from shoal.solve.files import solve_file
from shoal.solve.kinds import solve_case

# Figure 2(a) of Tromeur and Doyen (2016), where MMEY is 2/3.
PAIR = {"r": [1, 2], "K": [1, 2], "q": [1, 1], "price": [1, 2], "cost": 1}
CASE = {"kind": "reference_points", "inputs": PAIR}
TABLE = "species,growth,r,K,q,price\nmerlu é,logistic,1.0,1,1,1\nsole,Schaefer,2,2,1,2\n"


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def test_the_command_prints_a_list_of_results_for_a_list_of_cases(shoal_command, tmp_path):
    cases = [CASE, {"name": "dear", **CASE, "inputs": PAIR | {"cost": 2}}]
    done = shoal_command("solve", written(tmp_path, "cases.json", json.dumps(cases)))
    assert [each["mmey"]["effort"] for each in json.loads(done.stdout)] == pytest.approx(
        [2 / 3, 0.5]
    )


def test_the_command_refuses_without_a_traceback(shoal_command, tmp_path):
    done = shoal_command("solve", written(tmp_path, "t.csv", TABLE))
    assert (done.returncode, done.stdout) == (2, "")
    assert "--set cost=VALUE" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("case.yaml", yaml.safe_dump(CASE).replace("cost: 1", "cost: 1e0")),
        ("case.json", "\ufeff" + json.dumps(CASE, indent="\t")),
        ("table.csv", TABLE),
        ("table.csv", TABLE.replace(",", ";").replace(".", ",").encode("cp1252")),
        ("table.txt", TABLE.upper().replace(",", "\t").replace("\n", "\r\n\r\n").encode("utf-16")),
    ],
)
def test_every_format_gives_the_same_answer(tmp_path, name, content):
    results = solve_file(written(tmp_path, name, content), overrides=["cost=1"] * ("table" in name))
    assert results["mmey"]["effort"] == pytest.approx(2 / 3)
    assert "case" in name or results["names"][0].lower() == "merlu é"


def test_a_table_serves_other_kinds_and_may_hold_single_values(tmp_path):
    table = written(tmp_path, "t.csv", "r,K,q,price,cost\n1,1,1,1,1\n2,2,1,2,\n")
    results = solve_file(table, "risk_averse_mmey", ["cost_var=2", "lam=1"])
    assert results["effort"] == pytest.approx(0.5)
    series = written(tmp_path, "s.csv", "year,effort,catch\n2001,1,3\n2002,2,4\n2003,3,3\n")
    assert solve_file(series, "equilibrium_fit")["e_msy"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", "{", "line 1, column 2"),
        ("a.json", '{"kind": "radar", "kind": "radar"}', "appears twice"),
        ("a.yaml", "", "not a case"),
        ("a.yaml", "kind: radar", "no inputs"),
        ("a.yaml", "{kind: radr, inputs: {}}", "Did you mean 'radar'"),
        ("a.yaml", "{kind: radar, inputs: {}, lam: 1}", "parameters go under inputs"),
        ("a.json", json.dumps([CASE, {**CASE, "name": "b", "inputs": {}}]), "case 2 (b): inputs.r"),
        ("a.csv", TABLE.replace("2,2,1", "-2,2,1"), "a.csv, row 3, column r: expected greater"),
        ("a.csv", TABLE.replace("2,2,1", "2,,1"), "row 3, column K"),
        ("a.csv", TABLE.replace("growth", "growht"), "Did you mean 'growth'"),
        ("a.csv", TABLE.replace("1.0,1,", '1,"1,000",'), "decimals or thousands"),
        ("a.csv", TABLE + "Source: a paper\n", "row 4: 1 cells"),
        ("a.csv", "r,K\n", "no data"),
    ],
)
def test_bad_files_are_refused_with_the_place(tmp_path, name, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solve_file(written(tmp_path, name, content), overrides=["cost=1"])


@pytest.mark.parametrize(
    ("kind", "changes", "message"),
    [
        ("reference_points", {"K": [1]}, "K has length 1 and r has 2"),
        ("reference_points", {"r": [1, float("nan")]}, "inputs.r, item 2"),
        ("reference_points", {"r": [1, 1e300]}, "other units"),
        ("reference_points", {"cost": True}, "not yes or no"),
        ("reference_points", {"prices": [1]}, "Did you mean 'price'"),
        ("reference_points", {"growth": "gomperz"}, "Did you mean 'gompertz'"),
        ("biomass_floor", {"floor": 2.1}, "Use at most 2"),
        ("risk_thresholds", {"cost_var": 0}, "cost does not vary"),
        ("risk_thresholds", {"cost_var": 1, "price_cov": [[1, 0], [0, 1]]}, "no thresholds"),
        ("risk_averse_mmey", {"lam": 1, "price_cov": [[1, 2], [2, 1]]}, "semi-definite"),
        ("risk_averse_mmey", {"lam": 1, "price_cov": [[1, 0.5], [0, 1]]}, "symmetric"),
        ("risk_averse_mmey", {"lam": 1, "cost_var": 1, "price_cost_cov": [1e-9, 0]}, "definite"),
        ("radar", {"lambdas": [0, 1], "cost_var": 1, "cost": 9}, "fishing does not pay"),
        ("radar", {"lambdas": [0, 1]}, "Give cost_var"),
    ],
)
def test_bad_inputs_are_refused_with_the_cause(kind, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solve_case(kind, PAIR | changes)


@pytest.mark.parametrize("growth", ["logistic", "gompertz", 3])
@pytest.mark.parametrize(
    "changes", [{"q": [0, 0]}, {"price": [0, 0]}, {"price": [0, 0], "cost": 0}]
)
def test_a_fishery_with_nothing_to_earn_stays_in_port(growth, changes):
    inputs = PAIR | changes | {"growth": growth}
    points = solve_case("reference_points", inputs)
    averse = solve_case("risk_averse_mmey", inputs | {"lam": 1, "price_cov": [[1, 0], [0, 1]]})
    efforts = [
        points["mmey"],
        points["open_access"],
        averse,
        solve_case("discounted_mey", inputs | {"delta": 0.1}),
    ]
    assert [each["effort"] for each in efforts] == [0, 0, 0, 0]
    assert solve_case("risk_thresholds", inputs | {"cost_var": 1})["lambda_eff_all"] == 0


@pytest.mark.parametrize("shape", [0.5, 1, 2, 3])
def test_the_equilibrium_fit_recovers_an_exact_curve(shape):
    efforts = [5.0, 10, 20, 30, 40]
    curve = [
        math.exp(-e / 100) if shape == 1 else (1 - (shape - 1) * e / 100) ** (1 / (shape - 1))
        for e in efforts
    ]
    catches = [3 * e * depletion for e, depletion in zip(efforts, curve, strict=True)]
    fit = solve_case("equilibrium_fit", {"effort": efforts, "catch": catches, "growth": shape})
    assert (fit["qK"], fit["q_over_r"], fit["e_msy"]) == pytest.approx((3, 0.01, 100 / shape))


@pytest.mark.parametrize("growth", ["logistic", "gompertz"])
@pytest.mark.parametrize(
    ("effort", "catch", "message"),
    [
        ([1, 2, 3], [1, 4, 9], "no peak"),
        ([1, 2, 3], [2, 4, 6], "no peak"),
        ([0, 2, 2], [0, 1, 2], "two different"),
    ],
)
def test_the_equilibrium_fit_refuses_series_without_a_peak(growth, effort, catch, message):
    with pytest.raises(InputError, match=message):
        solve_case("equilibrium_fit", {"effort": effort, "catch": catch, "growth": growth})


def test_null_stands_for_a_default_or_a_covariance_of_zero():
    nulls = {"growth": None, "price_cov": [[None, None], [None, None]], "lam": 5}
    assert solve_case("risk_averse_mmey", PAIR | nulls)["effort"] == pytest.approx(2 / 3)
    with pytest.raises(InputError, match=r"inputs\.cost: missing"):
        solve_case("reference_points", PAIR | {"cost": None})
