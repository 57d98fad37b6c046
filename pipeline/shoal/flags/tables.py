"""The flags of checking and treating the tables."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {}
