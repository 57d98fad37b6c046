"""Reading the runs of an earlier stored format. Their files are never rewritten."""

from typing import Any

# Settings that format 1 did not have, each with the value that gives what was done then.
FORMAT_1_DEFAULTS: dict[str, Any] = {
    "input.infer": False,
    "stocks.default.model": "basic",
    "advice.promise": "equilibrium",
    "fleets.crew_cost": "excluded",
    "fleets.fixed_cost": "excluded",
    "fleets.capital_cost": "excluded",
    "fleets.capacity_adjustment": None,
    "fleets.uncertain": [],
    "stocks.default.several_a_year": "mean",
    "stocks.default.catch_cv": 0.0,
}


def upgraded(manifest: dict[str, Any]) -> dict[str, Any]:
    """A manifest, filled in with what its format left unsaid."""
    if manifest["format_version"] == 1:
        manifest |= {"fits": {}, "headline": []}
        for dotted, value in FORMAT_1_DEFAULTS.items():
            *sections, key = dotted.split(".")
            branch = manifest["settings"]
            for section in sections:
                branch = branch.setdefault(section, {})
            branch.setdefault(key, value)
    return manifest
