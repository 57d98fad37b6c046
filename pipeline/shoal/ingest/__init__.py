"""Files as people save them, turned into validated yearly tables."""
