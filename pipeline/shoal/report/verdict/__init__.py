"""What the results say, and how far to trust them."""
