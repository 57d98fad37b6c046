"""Sites' profiles that name the rules of Shoal 0.1."""

from typing import Any

# Each with the rules that now do its work, of which the first takes most of the time.
SUCCESSORS = {
    "fit": ("fit_mcmc", "fit_least_squares"),
    "advise": ("reference_points", "aggregate_fleets", "risk_aversion", "explain_changes"),
    "advise_on_interactions": ("interactions",),
}


def apply_former_names(by_rule: dict[str, Any]) -> None:
    """Copy each former rule's threads, group or resources to its successors, below their own."""
    for former in SUCCESSORS.keys() & by_rule.keys():
        given, (main, *_) = by_rule[former], SUCCESSORS[former]
        for rule in SUCCESSORS[former]:
            if not hasattr(given, "items"):
                by_rule.setdefault(rule, given)
                continue
            resources = dict(given.items())
            if former == "advise" and rule != main:
                resources.pop("runtime", None)  # they share one job, whose time is the sum
            by_rule[rule] = type(given)(resources | dict(by_rule.get(rule, {}).items()))
