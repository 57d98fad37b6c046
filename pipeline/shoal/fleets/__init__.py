"""Catchabilities, prices and costs of the fleets, joined into one effective fleet."""
