"""Detail for each stock, folded away as far as their number asks."""

from collections.abc import Sequence
from dataclasses import replace

from shoal.report.blocks import Block, Details

# With more stocks than this, their details are printed only if the reader opens them.
FEW_STOCKS = 4
# With more than this, even the list of their names is folded away.
MANY_STOCKS = 15


def folded(each: Sequence[Details]) -> list[Block]:
    """The blocks for the details of all stocks. Those of a lone stock are not folded at all."""
    if len(each) == 1:
        return list(each[0].blocks)
    if len(each) <= FEW_STOCKS:
        return list(each)
    bulky: list[Block] = [replace(details, is_bulky=True) for details in each]
    if len(each) <= MANY_STOCKS:
        return bulky
    return [Details(f"Detail for each of the {len(each)} stocks", bulky, is_bulky=True)]
