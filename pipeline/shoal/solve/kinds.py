"""Solving a problem of any kind, from plain inputs to plain results."""

import importlib
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from shoal.errors import InputError, suggestion
from shoal.solve.inputs import Kind

# Each has a dictionary KINDS, and is imported only if those before it lack the kind.
_MODULES = ("reference_points", "risk", "calibration", "interactions")


def solve_case(kind: str, inputs: Mapping[str, Any], details: bool = False) -> dict[str, Any]:
    """Solve one problem for known parameters, as `shoal solve` does.

    Args:
        kind: Such as "reference_points", "at_effort" or "risk_averse_mmey". docs/solve.md lists
            the kinds, with their inputs and results.
        inputs: Numbers and lists by name. None counts as absent.
        details: Add the further results that some kinds have.

    Returns:
        The results as JSON would hold them, with None for what is infinite or does not exist.

    Raises:
        InputError: For an unknown kind or invalid inputs.

    Example:
        >>> inputs = {"r": [1], "K": [1], "q": [1], "price": [2], "cost": 1, "effort": 0.25}
        >>> solve_case("at_effort", inputs)["profit"]
        0.125
    """
    chosen = find_kind(kind)
    given = _plain(inputs, keep_infinite=True)
    if isinstance(given, dict):
        given = {name: value for name, value in given.items() if value is not None}
    try:
        checked = chosen.inputs.model_validate(given)
    except ValidationError as error:
        known = list(chosen.inputs.model_fields)
        raise InputError(*(_explain(each, known) for each in error.errors())) from None
    results = _plain(chosen.solve(checked))
    return {key: each for key, each in results.items() if details or key not in chosen.details}


def find_kind(name: str) -> Kind:
    """The kind of this name."""
    for known, kind in _kinds():
        if known == name:
            return kind
    raise InputError(f"kind: '{name}' is unknown. {suggestion(name, dict(_kinds()))}")


def _kinds() -> Iterator[tuple[str, Kind]]:
    for module in _MODULES:
        yield from importlib.import_module(f"shoal.solve.{module}").KINDS.items()


def _plain(value: Any, keep_infinite: bool = False) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(each, keep_infinite) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each, keep_infinite) for each in value]
    if isinstance(value, float):
        return value + 0.0 if keep_infinite or math.isfinite(value) else None
    return value


def _explain(error: Mapping[str, Any], known: list[str]) -> str:
    parts = (f", item {part + 1}" if isinstance(part, int) else f".{part}" for part in error["loc"])
    place = "inputs" + "".join(parts)
    if error["type"] == "extra_forbidden":
        remedy = suggestion(str(error["loc"][-1]), known) if "root" not in known else "Remove it."
        return f"{place}: this kind takes no such input. {remedy}"
    if error["type"] == "missing":
        return f"{place}: missing. This kind needs it."
    cause = error["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    cause = cause.replace("valid tuple", "list")
    found = "" if isinstance(error["input"], dict | list) else f" (found {error['input']!r:.40})"
    return f"{place}: {cause.rstrip('.')}{found}."
