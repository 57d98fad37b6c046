"""Charts and tables that the sections are built from."""
