def stocks_in_case(wildcards):
    return len(plan().fits[plan().cases[wildcards.case].advice])


def advice_for_case(wildcards):
    return [ancient(CACHE / key) for key in plan().cases[wildcards.case].all_keys()]


def fits_for_case(wildcards):
    advice = plan().cases[wildcards.case].advice
    return [f"fitted/{batch}" for batch in plan().batches_for(advice)]


rule report:
    """Write one run's tables, draws, report and manifest, and apply the acceptance rules."""
    input:
        advice_for_case,
        fits_for_case,
    output:
        CASES / "{case}" / "verdict.json",
    log:
        LOGS / "report-{case}.log",
    group:
        "advice"
    resources:
        mem_mb=allowance(800, 15, stocks_in_case),
        runtime=allowance(5, 0.1, stocks_in_case),
    shell:
        "{STEP:q} report {wildcards.case} > {log:q} 2>&1"
