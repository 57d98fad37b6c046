"""The years ahead: projections, and next year's advice."""
