"""The flags of the policies and next year's advice."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {}
