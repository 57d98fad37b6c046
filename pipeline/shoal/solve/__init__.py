"""A calculator for known parameters: the work of `shoal solve`."""
