"""Interacting species: the main results, what they assume, and the draws that have none."""

from collections.abc import Iterator

import pandas as pd

from shoal.flags.registry import REGISTRY
from shoal.report.render.blocks import (
    Block,
    Cell,
    Cells,
    Details,
    Heading,
    Items,
    Section,
    Table,
    Text,
)
from shoal.report.render.digits import banded
from shoal.report.results import Results
from shoal.report.sections.interactions import market as market
from shoal.report.sections.interactions import sectors as sectors
from shoal.report.sections.interactions.cells import FEW_DRAWS
from shoal.wording import listed, percent

PREFIX = "interactions_"
# These are said beside the results or inputs that they concern.
_PLACED = (
    "sectors",
    "prior_dominated",
    "unidentified",
    "correlation",
    "nominal_prices",
    "no_instrument",
    "left_out",
)
_INPUTS = {
    "r": "Growth rate of {species}, per year",
    "K": "Carrying capacity of {species}",
    "competition": "Competition of {other} with {species}",
    "substitution_elasticity": "Elasticity of substitution",
    "demand_elasticity": "Elasticity of demand",
    "inverse_substitution_elasticity": "1 / elasticity of substitution",
    "inverse_demand_elasticity": "1 / elasticity of demand",
    "discount_rate": "Discount rate",
    "cost_over_revenue": "Cost over revenue today",
    "quota": "Quota of {species}",
}
_ASSUMPTIONS = {
    "r": "the stocks' priors",
    "K": "the stocks' priors",
    "competition": "competition between species",
    "substitution_elasticity": "the elasticity of substitution",
    "demand_elasticity": "the elasticity of demand",
    "discount_rate": "the discount rate",
    "cost_over_revenue": "that fleets break even today",
    "quota": "the quotas",
}
_MODELS = {"second_best": "Two sectors", "market": "Gears and demand"}
MAX_OPEN_ROWS = 20


def section(results: Results) -> Section | None:
    """Present only if the interaction stage ran."""
    notes = [
        (flag.flag.removeprefix(PREFIX), f"{flag.species}: {flag.message}".removeprefix(": "))
        for flag in dict.fromkeys(results.flags)
        if flag.flag.startswith(PREFIX)
    ]
    inputs = results.tables.get(PREFIX + "parameters")
    if inputs is None and not notes:
        return None

    def said(*names: str) -> list[Text]:
        return [Text(message, "note") for name, message in notes if name in names]

    draws = results.tables.get(PREFIX + "draws")
    last = ("draws_failed",) if draws is not None and _few_failed(draws) else ()
    blocks: list[Block] = [
        Text(
            "The other sections take the species to be independent and prices to be fixed. Here "
            "species compete or feed on each other, and entry is free, so taxes or quotas steer "
            "the fleets. Each draw gets its own best policy: a band shows how well that is known."
        ),
        *([] if inputs is None else _assumed(inputs)),
        *market.headline(results),
        *sectors.headline(results),
        *said("left_out"),
    ]
    warnings = [
        Text(message, REGISTRY[PREFIX + name].weight)
        for name, message in notes
        if name not in _PLACED + last
    ]
    if warnings:
        blocks.append(Items(sorted(warnings, key=lambda text: text.tone == "note")))
    blocks += [*market.blocks(results), *sectors.blocks(results, said("sectors"))]
    if inputs is not None:
        blocks += [Heading("What is estimated, and what is assumed"), _inputs(inputs)]
        blocks += said(
            "prior_dominated", "unidentified", "correlation", "nominal_prices", "no_instrument"
        )
    if draws is not None:
        blocks += [*said(*last), _draws(draws)]
    return Section(
        "interactions", "Interactions", blocks, "species that affect each other, and taxes"
    )


def _assumed(inputs: pd.DataFrame) -> Iterator[Block]:
    quantities = inputs.loc[inputs["source"] == "assumed", "quantity"]
    if names := list(dict.fromkeys(_ASSUMPTIONS[quantity] for quantity in quantities)):
        text = f"{listed(names)}. The results below hold only as far as these do."
        yield Text(text, "warn", "Assumed, not estimated:")


def _inputs(inputs: pd.DataFrame) -> Block:
    rows: Cells = []
    for row in inputs.itertuples():
        value = banded(row.estimate, row.lower, row.upper)
        if row.lower == float("-inf"):
            value = Cell("any value")
        source = "series alone" if row.source == "evidence" else row.source
        name = _INPUTS[row.quantity].format(species=row.species, other=row.other)
        rows.append(
            [name, value, Cell(source, tone="warn" if source == "assumed" else ""), row.basis]
        )
    note = (
        "Competition is the room that a unit of the first species takes from the second. It is "
        "negative where the second gains, as a predator does from its prey."
    )
    table = Table(
        "Inputs of the models", ["Input", "Value", "Source", "Basis"], rows, note, prose=1
    )
    return table if len(rows) <= MAX_OPEN_ROWS else Details(f"All {len(rows)} inputs", [table])


def _few_failed(draws: pd.DataFrame) -> bool:
    shares = draws[draws["kind"] == "failed"].groupby(["model", "result"])["share"].sum()
    return bool((shares < FEW_DRAWS).all())


def _draws(draws: pd.DataFrame) -> Block:
    tables = []
    for model, own in draws.groupby("model", sort=False):
        rows: Cells = [
            [
                row.result.replace("_", " ").capitalize(),
                f"{row.draws:,}",
                "100%" if row.share == 1 else percent(row.share),
                {"solved": "solved", "failed": f"no result: {row.outcome}"}.get(
                    row.kind, row.outcome
                ),
            ]
            for row in own.itertuples()
        ]
        tables.append(Table(_MODELS[model], ["Result", "Draws", "Share", "Outcome"], rows, prose=1))
    return Details("What became of every draw", tables)
