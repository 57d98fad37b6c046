rule risk_aversion:
    """Add the risk-averse policies, and the path of MMEY as aversion rises."""
    input:
        after("reference_points"),
    output:
        f"{STAGES}/risk_aversion/reference_points.csv",
    params:
        step=STEP,
        scenario=scenario_if_any,
        settings=settings_of("risk_aversion"),
    log:
        f"{LOGS}/risk_aversion.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_case),
        runtime=allowance(2, 0.1, stocks_in_case),
    shell:
        "{params.step:q} risk_aversion {params.scenario:q} > {log:q} 2>&1"
