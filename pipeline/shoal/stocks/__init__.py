"""Surplus-production fits of single stocks."""
