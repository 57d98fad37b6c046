"""The source papers' figures and tables, redrawn: the work of `shoal reproduce`."""
