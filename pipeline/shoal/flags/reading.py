"""The flags of reading the files."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {}
