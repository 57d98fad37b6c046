rule advise_on_interactions:
    """The advice when species interact, if the settings ask for it."""
    input:
        fitted_batches("interactions"),
    output:
        CACHE / "interactions-{key}",
    log:
        LOGS / "interactions-{key}.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_advice("interactions")),
        runtime=allowance(10, 0.5, stocks_in_advice("interactions")),
    shell:
        "{STEP:q} advise interactions-{wildcards.key} > {log:q} 2>&1"
