"""`solve` against cases that were each confirmed by an exact or high-precision calculation."""

import json
from pathlib import Path

import pytest

from shoal.solve.kinds import solve_case

ORACLES = Path(__file__).parent.parent / "oracles"
CASES = [
    case
    for name in ("reference-points.json", "risk-aversion.json")
    for case in json.loads((ORACLES / name).read_text())
]


def assert_matches(found, expected, place=""):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), place
        for key, value in expected.items():
            assert_matches(found[key], value, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for at, value in enumerate(expected):
            assert_matches(found[at], value, f"{place}[{at}]")
    elif expected is None or isinstance(expected, bool):
        assert found is expected, place
    else:
        assert found == pytest.approx(expected, rel=1e-7, abs=0 if expected else 1e-7), place


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['kind']}-{case['name']}")
def test_oracle(case):
    assert_matches(solve_case(case["kind"], case["inputs"]), case["expected"])
