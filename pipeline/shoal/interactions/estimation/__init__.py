"""What the series can tell of how species interact."""
