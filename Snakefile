"""From a folder of series to advice and a report.

    snakemake --cores 2 [--config data=DIR out=DIR settings=FILE scenarios=FILE]

The rules work in a new folder under the results, on a copy of the inputs. The finished run is
published by `shoal run` or, for the command above, by the handlers below.
"""

import sys
from pathlib import Path

from shoal.runs.snakefile_hooks import DirectRun
from shoal.runs.workspace import CACHE, CASES, LOGS, PLAN, Plan, prepared_workspace

if not prepared_workspace():
    direct = DirectRun(config)

    onstart:
        direct.begin()

    onsuccess:
        direct.conclude(log)

    onerror:
        direct.conclude(log)


workdir: prepared_workspace()


include: "rules/common.smk"
include: "rules/ingest.smk"
include: "rules/stocks.smk"
include: "rules/policy.smk"
include: "rules/interactions.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    localrule: True
    input:
        staged_runs,
