rule fit_least_squares:
    """Fit a batch of stocks by least squares. Only those whose jobs have changed are in it."""
    input:
        series_to_fit,
    output:
        f"{SHARED}/fit_least_squares/batch-{{batch}}.csv",
    params:
        step=STEP,
        settings=settings_of("fit_least_squares"),
    log:
        f"{SHARED_LOGS}/fit_least_squares-{{batch}}.log",
    threads: stocks_in_batch
    resources:
        mem_mb=memory_to_fit,
        runtime=allowance(5, 0.2, stocks_in_batch),
    shell:
        "{params.step:q} fit_least_squares {wildcards.batch} {threads} > {log:q} 2>&1"


rule fit_mcmc:
    """Sample and check a batch of stocks. Each is cached when done, so a retry skips it."""
    input:
        least_squares_of_batch,
    output:
        f"{SHARED}/fit_mcmc/batch-{{batch}}.csv",
    params:
        step=STEP,
        settings=settings_of("fit_mcmc"),
    log:
        f"{SHARED_LOGS}/fit_mcmc-{{batch}}.log",
    threads: stocks_in_batch
    resources:
        mem_mb=memory_to_fit,
        runtime=allowance(5, 2, stocks_in_batch),
    shell:
        "{params.step:q} fit_mcmc {wildcards.batch} {threads} > {log:q} 2>&1"
