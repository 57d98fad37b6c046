"""Solving the problems in a JSON, YAML or CSV file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shoal.errors import InputError, suggestion
from shoal.settings.documents import MAX_JSON_BYTES, parse_json, parse_yaml, read_limited

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
# A case may carry a name, and the results that it is expected to have.
_CASE_KEYS = ("kind", "inputs", "name", "expected")
_LAYOUT = "Write {kind: ..., inputs: {...}}, or a list of those."


def solve_file(
    path: Path, kind: str | None = None, overrides: Sequence[str] = (), details: bool = False
) -> Any:
    """The results of a file's case, or a list of them for a list of cases.

    `kind` replaces each case's own, and overrides such as "cost=7.55" replace single inputs.
    """
    content = read_limited(path, MAX_JSON_BYTES, "Give a JSON, YAML or CSV file.")
    given = dict(map(_override, overrides))
    if path.suffix.lower() in TABLE_SUFFIXES:
        return _solve_table(path, content, kind or "reference_points", given, details)
    # JSON is tried first whatever the file's name, since YAML refuses some of it.
    cases = parse_json(content, str(path), or_yaml=path.suffix.lower() != ".json")
    if not isinstance(cases, list):
        return _solve_entry(cases, kind, given, details, str(path))
    results, problems = [], list[str]()
    for number, case in enumerate(cases, 1):
        name = f" ({case['name']})" if isinstance(case, dict) and "name" in case else ""
        place = f"{path}, case {number}{name}"
        try:
            results.append(_solve_entry(case, kind, given, details, place))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return results


def _override(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"--set {text}: expected NAME=VALUE, as in cost=7.55.")
    return name.strip(), parse_yaml(value, f"--set {text[:200]}")


def _solve_entry(
    case: Any, kind: str | None, given: dict[str, Any], details: bool, place: str
) -> dict[str, Any]:
    from shoal.solve.kinds import solve_case  # imported late, so that a bad file is refused at once

    if not isinstance(case, dict):
        raise InputError(f"{place}: not a case. {_LAYOUT}")
    kind, inputs = kind or case.get("kind"), case.get("inputs")
    if not isinstance(kind, str) or not isinstance(inputs, dict):
        lacking = "inputs" if isinstance(kind, str) else "kind"
        raise InputError(f"{place}: no {lacking}. {_LAYOUT}")
    for key in case.keys() - _CASE_KEYS:
        remedy = suggestion(str(key), _CASE_KEYS)
        raise InputError(f"{place}: unknown key '{key}'; parameters go under inputs. {remedy}")
    try:
        return solve_case(kind, inputs | given, details)
    except InputError as error:
        raise InputError(*(f"{place}: {problem}" for problem in error.problems)) from None


def _solve_table(
    path: Path, content: bytes, kind: str, given: dict[str, Any], details: bool
) -> dict[str, Any]:
    from shoal.solve.kinds import find_kind, solve_case
    from shoal.solve.table import read_columns

    table = read_columns(path, content, find_kind(kind).inputs)
    try:
        results = solve_case(kind, table.inputs | given, details)
    except InputError as error:
        raise InputError(*(table.located(problem, given) for problem in error.problems)) from None
    return ({"names": table.names} if table.names else {}) | results
