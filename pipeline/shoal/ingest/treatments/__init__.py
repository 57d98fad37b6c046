"""Treatments that turn records into yearly tables, each with a flag."""
