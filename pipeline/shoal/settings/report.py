"""Settings of the report."""

from shoal.settings.base import Section


class ReportSettings(Section):
    """Settings of the report."""
