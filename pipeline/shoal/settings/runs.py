"""Settings of unattended runs."""

from shoal.settings.base import Section


class RunSettings(Section):
    """Settings of unattended runs."""
