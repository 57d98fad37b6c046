"""The flags of the fleets and their accounts."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {}
