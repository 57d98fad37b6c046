"""Equilibria, optimal efforts and the advice drawn from them."""
