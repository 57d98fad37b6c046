"""Checks on the tables, which flag or refuse and never change a value."""
