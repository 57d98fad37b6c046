"""Checks of a fit. Each gives a verdict, a sentence and the numbers behind its figure."""
