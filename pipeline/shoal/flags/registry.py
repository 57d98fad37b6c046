"""Every flag by name, in the order of the pipeline."""

from shoal.flags import FlagKind, fits, fleets, interactions, policy, reading, series, tables

STAGES = (reading, tables, series, fits, fleets, policy, interactions)
REGISTRY: dict[str, FlagKind] = {
    name: kind for stage in STAGES for name, kind in stage.KINDS.items()
}
