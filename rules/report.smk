rule explain_changes:
    """Solve again after each change since the last accepted run, made one at a time."""
    input:
        after("ingest", "fit_mcmc"),
    output:
        f"{STAGES}/explain_changes/steps.csv",
    params:
        step=STEP,
        scenario=scenario_if_any,
        settings=settings_of("risk_aversion"),
    log:
        f"{LOGS}/explain_changes.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_case),
        runtime=allowance(10, 0.8, stocks_in_case),
    shell:
        "{params.step:q} explain_changes {params.scenario:q} > {log:q} 2>&1"


rule report:
    """Write one run's tables, draws, pages and manifest, and apply the acceptance rules."""
    input:
        after("risk_aversion", "interactions", "explain_changes"),
    output:
        f"{STAGES}/report/report.html",
    params:
        step=STEP,
        scenario=scenario_if_any,
        settings=settings_of("report"),
    log:
        f"{LOGS}/report.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_case),
        runtime=allowance(5, 0.1, stocks_in_case),
    shell:
        "{params.step:q} report {params.scenario:q} > {log:q} 2>&1"


rule publish:
    """Move the run into the history, and copy its pages and tables to the top of the results."""
    input:
        after("report"),
    output:
        f"{STAGES}/published.json",
    params:
        step=STEP,
        scenario=scenario_if_any,
    log:
        f"{LOGS}/publish.log",
    localrule: True
    retries: 0
    shell:
        "{params.step:q} publish {params.scenario:q} > {log:q} 2>&1"
