"""Settings of the models in which species interact."""

from shoal.settings.base import Section


class InteractionSettings(Section):
    """Settings of the models in which species interact."""
