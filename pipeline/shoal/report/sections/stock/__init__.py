"""The parts of the report on one stock."""
