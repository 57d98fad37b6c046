"""From a folder of series to advice and a report.

    snakemake --cores 2 [results/NAME] [--configfile FILE] [--config data=DIR out=DIR scenarios=FILE]

Each rule writes to its own folder under results/.shoal/stages, and `publish` makes the finished
run the results. docs/operations.md describes the rules.
"""

from shoal.runs.snakefile_hooks import run_for

shoal_run = run_for(workflow, config)


include: "rules/common.smk"
include: "rules/ingest.smk"
include: "rules/stocks.smk"
include: "rules/fleets.smk"
include: "rules/policy.smk"
include: "rules/risk.smk"
include: "rules/interactions.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        published,


# Snakemake deletes a job's output before it starts. So that a failure cannot cost the last good
# results, a result's path is the name of a rule without output, which asks for the whole run.
for path in shoal_run.results_asked_for:

    rule:
        name:
            path
        input:
            published,


onstart:
    shoal_run.begin()


onsuccess:
    shoal_run.conclude(log)


onerror:
    shoal_run.conclude(log)
