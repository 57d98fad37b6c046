"""The tables of advice, one module for each subject. docs/policy-tables.md has their layout."""
