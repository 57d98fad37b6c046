"""Scenarios side by side, and pooled."""
