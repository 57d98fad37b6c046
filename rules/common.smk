"""What the rules share. docs/benchmarks.md has the measurements behind their memory and time."""

from functools import cache

# -P keeps a file in the working folder from standing in for a module.
STEP = [sys.executable, "-P", "-m", "shoal.runs.steps"]


wildcard_constraints:
    batch=r"\d+",
    case="[0-9a-f]+",
    key="[0-9a-f]+",


@cache
def plan():
    return Plan.read()


def staged_runs(wildcards):
    if not CASES.is_dir():
        return "."  # nothing to do; a rule without any input would always run
    checkpoints.ingest.get()
    return expand(rules.report.output, case=plan().cases)


def stocks_in_advice(kind):
    return lambda wildcards: len(plan().fits[f"{kind}-{wildcards.key}"])


def fitted_batches(kind):
    """Cached results are named by their content, so times of modification mean nothing."""
    return lambda wildcards: [
        ancient(f"fitted/{batch}")
        for batch in plan().batches_for(f"{kind}-{wildcards.key}")
    ]


def allowance(base, per_stock, stocks):
    """A resource that grows with the number of stocks, and doubles with each retry."""
    return lambda wildcards, attempt: 2 ** (attempt - 1) * round(
        base + per_stock * stocks(wildcards)
    )
