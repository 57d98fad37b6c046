"""The flags of choosing a stock's series and priors."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {}
