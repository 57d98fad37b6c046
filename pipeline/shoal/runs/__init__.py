"""Running the workflow and storing what it produces."""
