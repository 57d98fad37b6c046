"""The two models, set up from a fitted fishery and summed up in tables."""
