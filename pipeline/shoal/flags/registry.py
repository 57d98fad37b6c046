"""Every flag by name, in the order of the pipeline."""

from shoal.flags import FlagKind, fits, fleets, interactions, policy, reading, series, tables

STAGES = (reading, tables, series, fits, fleets, policy, interactions)
# These, and not those of the fleets or the policies, weigh on a stock's catch advice.
OF_DATA_AND_FITS = {*reading.KINDS, *tables.KINDS, *series.KINDS, *fits.KINDS}
REGISTRY: dict[str, FlagKind] = {
    name: kind for stage in STAGES for name, kind in stage.KINDS.items()
}
