"""Two interacting species, each fished by a sector of its own (Quérou and Tomini 2014)."""
