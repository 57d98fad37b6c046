"""The flags of interacting species."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {}
