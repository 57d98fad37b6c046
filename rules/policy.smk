rule advise:
    """Aggregate the fleets, and feed every draw into the policies."""
    input:
        fitted_batches("advice"),
    output:
        CACHE / "advice-{key}",
    log:
        LOGS / "advice-{key}.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_advice("advice")),
        runtime=allowance(5, 0.1, stocks_in_advice("advice")),
    shell:
        "{STEP:q} advise advice-{wildcards.key} > {log:q} 2>&1"
