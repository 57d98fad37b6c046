"""Settings that say how to read the input."""

from shoal.settings.base import Section


class InputSettings(Section):
    """How the files map onto Shoal's tables."""


class Units(Section):
    """Labels for the report. Shoal converts nothing."""

    catch: str = "catch units"
    effort: str = "effort units"
    money: str = "money units"
