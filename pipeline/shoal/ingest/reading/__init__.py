"""From the bytes of one file to typed rows."""
