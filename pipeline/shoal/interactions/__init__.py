"""Species that affect each other, in the sea, in the net and on the market."""
