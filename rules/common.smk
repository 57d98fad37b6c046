"""What the rules share."""

import os
import sys
from functools import cache
from pathlib import Path

from shoal.runs.former_rules import apply_former_names
from shoal.runs.stages import FITS, settings_read
from shoal.runs.workspace import LONE

# -P keeps a file in the working folder from standing in for a module.
STEP = [sys.executable, "-P", "-m", "shoal.runs.steps"]
WITHIN = Path("scenarios", "{scenario}") if shoal_run.has_scenarios else Path()
# The fits are shared by all scenarios, and the other stages are each one's own.
SHARED, SHARED_LOGS = (Path(shoal_run.root, name).as_posix() for name in ("stages", "logs"))
STAGES, LOGS = (Path(folder, WITHIN).as_posix() for folder in (SHARED, SHARED_LOGS))


wildcard_constraints:
    batch=r"\d+",
    scenario=r"[\w.-]+",


@cache
def plan():
    """Snakemake misses new content under an old time, and damage, so Shoal says what is due."""
    if workflow.group_settings:
        apply_former_names(workflow.group_settings.overwrite_groups)
    for case in shoal_run.plan.cases.values():
        for rule_name in case.due:
            workflow.dag.forcefiles.update(filter(os.path.exists, outputs(rule_name, case)))
    return shoal_run.plan


def outputs(rule_name, case):
    batches = range(1, shoal_run.plan.batches + 1)
    paths = getattr(rules, rule_name).output
    return list(dict.fromkeys(expand(paths, scenario=case.name, batch=batches)))


def case_of(wildcards):
    return plan().cases[wildcards.get("scenario", LONE)]


def scenario_if_any(wildcards):
    return list(wildcards)


def wanted(rule_name, case, paths):
    """Files whose times mean nothing, unless their rule is about to write them anew."""
    return paths if rule_name in case.due else [ancient(path) for path in paths]


def after(*rule_names):
    """The input of a rule that reads these rules' output."""

    def paths(wildcards):
        case = case_of(wildcards)
        return [
            path
            for name in rule_names
            if is_in_graph(name, case)
            for path in wanted(name, case, outputs(name, case))
        ]

    return paths


def is_in_graph(rule_name, case):
    if rule_name == "explain_changes":
        return case.bridge is not None
    if rule_name == "report":
        return "report" in case.due or not case.due
    if rule_name in FITS and rule_name not in case.due:
        is_at_rest = not any(rule_name in each.due for each in plan().cases.values())
        return is_at_rest and (not case.due or all(map(os.path.exists, outputs(rule_name, case))))
    return True


def cases_to_fit():
    cases = plan().cases.values()
    return [case for case in cases if "fit_mcmc" in case.due] or list(cases)


def data_files(wildcards):
    case = case_of(wildcards)
    paths = [Path(case.data, name) for name in case.manifest["inputs"]]
    return [ancient(path) for path in paths if path.exists() and not set(str(path)) & set("{}")]


def series_to_fit(wildcards):
    return [
        path if "fit_least_squares" in case.due and "ingest" in case.due else ancient(path)
        for case in cases_to_fit()
        for path in outputs("ingest", case)
    ]


def least_squares_of_batch(wildcards):
    paths = expand(rules.fit_least_squares.output, batch=wildcards.batch)
    if any("fit_least_squares" in case.due for case in cases_to_fit()):
        return paths
    is_idle = not any(case.due for case in cases_to_fit())
    earlier = [ancient(path) for path in paths if is_idle or os.path.exists(path)]
    return [*earlier, *series_to_fit(wildcards)]


def published(wildcards):
    stamps = [
        path
        for case in plan().cases.values()
        for path in outputs("publish", case)
        if "publish" in case.due or (os.path.exists(path) and not case.due)
    ]
    return stamps or "."  # a rule without any input would always run


def settings_of(rule_name):
    """The settings that a rule reads, for its `params`."""
    if rule_name in FITS:
        return lambda wildcards: [
            settings_read(rule_name, case.manifest["settings"]) for case in cases_to_fit()
        ]
    return lambda wildcards: settings_read(rule_name, case_of(wildcards).manifest["settings"])


def stocks_in_case(wildcards):
    return len(case_of(wildcards).fits or ())


def stocks_in_batch(wildcards):
    if plan().to_fit is None:  # a first run on this machine, in one batch
        return workflow.cores
    return max(1, len(plan().batch(int(wildcards.batch), plan().to_fit)))


def allowance(base, per_stock, stocks):
    """A resource that grows with the number of stocks, and doubles with each retry."""
    return lambda wildcards, attempt: 2 ** (attempt - 1) * round(
        base + per_stock * stocks(wildcards)
    )


def memory_to_fit(wildcards, attempt, threads):
    return 2 ** (attempt - 1) * (700 + 400 * threads)
