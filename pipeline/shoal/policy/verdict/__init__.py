"""What to do, and how far to trust it: the one verdict that every page and the terminal read."""
