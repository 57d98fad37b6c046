rule ingest:
    """Read and check the inputs, and pose each stock's fit."""
    input:
        data_files,
    output:
        f"{STAGES}/ingest/catch.csv",
        f"{STAGES}/ingest/fits.json",
    params:
        step=STEP,
        scenario=scenario_if_any,
        settings=settings_of("ingest"),
    log:
        f"{LOGS}/ingest.log",
    localrule: True
    retries: 0
    shell:
        "{params.step:q} ingest {params.scenario:q} > {log:q} 2>&1"
