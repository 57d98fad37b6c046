"""The taxes and prices that would end overharvest."""

from collections.abc import Iterator

from shoal.report.facts import fitted_stocks
from shoal.report.grids import cell_for, grid
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Cells, Heading, Table, Text
from shoal.report.results import Results
from shoal.report.vocabulary import amount, label
from shoal.wording import percent


def incentives(results: Results) -> Iterator[Block]:
    """There are none without costs."""
    values = Lookup(results, "incentives", "species", "quantity")
    if not values:
        return
    text = (
        "A fleet that seeks the most profit overharvests some species with a chance of "
        f"{percent(values('', 'p_tax_needed').estimate)}."
    )
    if values.has("", "effort_tax"):
        tax = amount(results, values("", "effort_tax").cell, "{money} per {one_effort}")
        text += f" The tax on effort that would just prevent it is {tax}."
    yield Heading("Taxes and prices")
    yield Text(text)
    rows: Cells = [[label(results, q), cell_for(q, values("", q))] for q in values.under("")]
    yield Table("The tax that ends overharvest", ["Quantity", "Median and 95% band"], rows)
    yield grid(
        results,
        "What each species' price and catchability do",
        values,
        [(species, (species,)) for species in fitted_stocks(results)],
        (
            *("p_most_fragile", "price_elasticity", "d_effort_d_price"),
            *("price_cap", "balanced_catchability_ratio"),
        ),
        heading="Species",
        note="The highest price is undefined where no price of that species alone would do.",
    )
