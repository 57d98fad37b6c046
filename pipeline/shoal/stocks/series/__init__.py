"""The catch and indices that one stock is fitted to."""
