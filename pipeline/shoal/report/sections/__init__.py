"""The parts of the report. Each module has `section(results) -> Section | None`."""
