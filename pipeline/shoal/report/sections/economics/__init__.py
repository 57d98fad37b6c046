"""The parts of the section on fleets and economics."""
