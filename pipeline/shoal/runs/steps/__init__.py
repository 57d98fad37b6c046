"""The steps that the rules call, as `python -m shoal.runs.steps STEP ARGUMENTS` in a workspace."""
