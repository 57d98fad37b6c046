"""The section on interacting species."""
