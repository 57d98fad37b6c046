rule reference_points:
    """Solve the policies on every draw, and give next year's advice and the what-ifs."""
    input:
        after("aggregate_fleets"),
    output:
        f"{STAGES}/reference_points/reference_points.csv",
    params:
        step=STEP,
        scenario=scenario_if_any,
        settings=settings_of("reference_points"),
    log:
        f"{LOGS}/reference_points.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_case),
        runtime=allowance(5, 0.2, stocks_in_case),
    shell:
        "{params.step:q} reference_points {params.scenario:q} > {log:q} 2>&1"
