"""The stages of the workflow: their order, and the settings that each one reads."""

from collections.abc import Iterable
from typing import Any

from shoal.runs.history.provenance import digest

# Each stage, after those whose results it reads. `explain_changes` runs only where the data or
# the software differ from the last accepted run's.
READS: dict[str, tuple[str, ...]] = {
    "ingest": (),
    "fit_least_squares": ("ingest",),
    "fit_mcmc": ("fit_least_squares",),
    "aggregate_fleets": ("ingest", "fit_mcmc"),
    "reference_points": ("aggregate_fleets",),
    "risk_aversion": ("reference_points",),
    "interactions": ("ingest", "fit_mcmc"),
    "explain_changes": ("ingest", "fit_mcmc"),
    "report": ("risk_aversion", "interactions", "explain_changes"),
    "publish": ("report",),
}
FITS = ("fit_least_squares", "fit_mcmc")

_PRESENTATION = ("title", "report", "runs")
_RISK = ("policy.risk_aversion", "policy.relative_risk_aversion")
_CHOICES = tuple(
    f"policy.{key}"
    for key in (
        "biomass_limit",
        "catch_multiple",
        "discount_rate",
        "effort_multiples",
        "fleet_effort_bounds",
        "limit_probability",
        "projection_years",
        "trigger_biomass",
    )
)
_NEXT_YEAR = ("advice", "what_if")
_AFTER_THE_FITS = (*_PRESENTATION, *_NEXT_YEAR, "fleets", "policy", "interactions")
# Listed by what is not read, so that a new setting can rerun too much but never too little.
UNREAD: dict[str, tuple[str, ...]] = {
    "ingest": _AFTER_THE_FITS,
    "fit_least_squares": (*_AFTER_THE_FITS, "input", "units"),
    "fit_mcmc": (*_AFTER_THE_FITS, "input", "units"),
    "aggregate_fleets": (*_PRESENTATION, *_RISK, *_CHOICES, *_NEXT_YEAR, "interactions"),
    "reference_points": (*_PRESENTATION, *_RISK, "interactions"),
    "risk_aversion": (*_PRESENTATION, "interactions"),
    "interactions": (*_PRESENTATION, *_RISK, *_NEXT_YEAR),
    "report": (),
}


def settings_read(stage: str, settings: dict[str, Any]) -> dict[str, Any]:
    """The part of a manifest's settings that a stage reads."""
    return _without(settings, UNREAD[stage])


def _without(tree: dict[str, Any], dotted: Iterable[str], within: str = "") -> dict[str, Any]:
    return {
        key: _without(value, dotted, f"{within}{key}.") if isinstance(value, dict) else value
        for key, value in tree.items()
        if within + key not in dotted
    }


def stage_key(stage: str, manifest: dict[str, Any]) -> str:
    """A name for all that a stage's result depends on. Entries keep their order, as tables do."""
    settings = settings_read(stage, manifest["settings"])
    return digest(stage, manifest["inputs"], repr(settings), manifest["software"])


def with_downstream(stages: Iterable[str]) -> set[str]:
    """These stages, and all that follow from them."""
    found = set(stages)
    for stage, earlier in READS.items():
        if found.intersection(earlier):
            found.add(stage)
    return found
