rule interactions:
    """The advice when species interact, if the settings ask for it."""
    input:
        after("ingest", "fit_mcmc"),
    output:
        f"{STAGES}/interactions/flags.csv",
    params:
        step=STEP,
        scenario=scenario_if_any,
        settings=settings_of("interactions"),
    log:
        f"{LOGS}/interactions.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_case),
        runtime=allowance(10, 0.5, stocks_in_case),
    shell:
        "{params.step:q} interactions {params.scenario:q} > {log:q} 2>&1"
