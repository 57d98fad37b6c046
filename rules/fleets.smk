rule aggregate_fleets:
    """Pool the fleets into the effective fleet, on joint draws of the stocks."""
    input:
        after("ingest", "fit_mcmc"),
    output:
        f"{STAGES}/aggregate_fleets/effective_fleet.csv",
    params:
        step=STEP,
        scenario=scenario_if_any,
        settings=settings_of("aggregate_fleets"),
    log:
        f"{LOGS}/aggregate_fleets.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_case),
        runtime=allowance(2, 0.02, stocks_in_case),
    shell:
        "{params.step:q} aggregate_fleets {params.scenario:q} > {log:q} 2>&1"
