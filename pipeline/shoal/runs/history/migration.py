"""Reading the runs of an earlier stored format. Their files are never rewritten."""

from typing import Any

from shoal.settings.overrides import Value

# Settings that format 1 did not have, each with the value that gives what was done then.
FORMAT_1_DEFAULTS: dict[str, Any] = {
    "stocks.default.model": "basic",
    "advice.promise": "equilibrium",
    "fleets.crew_cost": "excluded",
    "fleets.fixed_cost": "excluded",
    "fleets.capital_cost": "excluded",
    "fleets.capacity_adjustment": None,
    "fleets.uncertain": [],
    "stocks.default.several_a_year": "mean",
    "stocks.default.catch_cv": 0,
}


def settings_of_format(version: int) -> tuple[Value, ...]:
    """The values that a run of this format used without recording them."""
    former = FORMAT_1_DEFAULTS if version == 1 else {}
    return tuple((key.split("."), value) for key, value in former.items())
