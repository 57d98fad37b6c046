"""Prior distributions, and where they come from."""
