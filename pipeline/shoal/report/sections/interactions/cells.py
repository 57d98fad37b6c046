"""How the interactions section writes its numbers."""

from shoal.report.lookup import Estimate, Lookup
from shoal.report.render.blocks import Cell
from shoal.report.render.digits import NO_VALUE

# Fewer failed draws than this cannot move a 95% band far, so they are counted once, at the end.
FEW_DRAWS = 0.025


class QuietLookup(Lookup):
    """Its cells mention draws without a result only where there are more than a few."""

    def __call__(self, *key: object) -> Estimate:
        found = super().__call__(*key)
        return bare(found) if found.share_undefined < FEW_DRAWS else found


def bare(value: Estimate) -> Estimate:
    """Without the share of draws that lack it, for where a neighbouring cell says so."""
    return value._replace(share_undefined=0.0)


def in_percent(share: Estimate) -> Cell:
    """A share with its band, as percentages."""
    cell = Estimate._make([*(100 * value for value in share[:5]), *share[5:]]).cell
    return cell if cell.text in (NO_VALUE, "no limit") else cell._replace(text=f"{cell.text}%")
