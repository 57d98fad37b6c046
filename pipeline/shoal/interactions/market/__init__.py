"""Competing species, gears with bycatch and consumers who substitute (Blanz 2018)."""
