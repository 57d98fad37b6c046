checkpoint ingest:
    """Validate the inputs, and plan the fits and advice that the cache lacks."""
    localrule: True
    output:
        PLAN,
    log:
        LOGS / "ingest.log",
    shell:
        "{STEP:q} ingest > {log:q} 2>&1"
