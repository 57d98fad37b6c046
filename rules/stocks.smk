def stocks_in_batch(wildcards):
    return len(plan().batches[int(wildcards.batch)])


rule fit:
    """Fit a batch of stocks. Each goes to the cache when it is done, so a retry skips it."""
    output:
        touch("fitted/{batch}"),
    log:
        LOGS / "fit-{batch}.log",
    threads: stocks_in_batch
    resources:
        mem_mb=lambda wildcards, attempt, threads: 2 ** (attempt - 1) * (700 + 400 * threads),
        runtime=allowance(5, 1, stocks_in_batch),
    shell:
        "{STEP:q} fit {wildcards.batch} {threads} > {log:q} 2>&1"
