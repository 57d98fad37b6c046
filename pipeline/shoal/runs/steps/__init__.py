"""One module a rule, called as `python -m shoal.runs.steps RULE [SCENARIO | BATCH CORES]`."""
