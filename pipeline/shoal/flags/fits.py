"""The flags of fitting and checking a stock."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {}
