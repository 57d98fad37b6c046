"""The kinds of `shoal solve` in which species interact."""

from typing import Any

from pydantic import BaseModel, RootModel, model_validator

from shoal.errors import InputError, suggestion
from shoal.solve import interactions_market as market
from shoal.solve import interactions_market_inputs as gears
from shoal.solve import interactions_sectors as sectors
from shoal.solve.inputs import Kind


def _either(two_sectors: Kind, many_gears: Kind) -> Kind:
    """A kind that both models have. The inputs' own names say which is meant."""
    only_gears = set(many_gears.inputs.model_fields) - set(two_sectors.inputs.model_fields)
    only_sectors = set(two_sectors.inputs.model_fields) - set(many_gears.inputs.model_fields)

    class Inputs(RootModel[BaseModel]):
        @model_validator(mode="before")
        @classmethod
        def _of_the_nearer_model(cls, given: Any) -> BaseModel:
            names = set(given) if isinstance(given, dict) else set()
            has_gears = len(names & only_gears) > len(names & only_sectors)
            model = (many_gears if has_gears else two_sectors).inputs
            for name in sorted(map(str, names - set(model.model_fields))):
                remedy = suggestion(name, model.model_fields)
                raise InputError(f"this kind takes no input '{name}'. {remedy}")
            return model.model_validate(given)

    def solve(inputs: Inputs) -> dict[str, Any]:
        kind = many_gears if isinstance(inputs.root, many_gears.inputs) else two_sectors
        return kind.solve(inputs.root)

    return Kind(Inputs, solve, two_sectors.details + many_gears.details)


KINDS = {
    "fixed_share": Kind(sectors.FixedShareInputs, sectors.solve_fixed_share),
    "second_best": Kind(sectors.SectorInputs, sectors.solve_second_best, ("concave",)),
    "open_access": _either(
        Kind(sectors.SectorOpenAccessInputs, sectors.solve_open_access),
        Kind(gears.MarketOpenAccessInputs, market.solve_open_access, ("collapsed",)),
    ),
    "optimum": _either(
        Kind(sectors.SectorInputs, sectors.solve_optimum, ("concave",)),
        Kind(gears.OptimumInputs, market.solve_optimum, ("stable_under_tax",)),
    ),
    "market": Kind(gears.MarketInputs, market.solve_market),
    "optimal_path": Kind(gears.PathInputs, market.solve_optimal_path, ("shadow_price", "harvest")),
    "tac": Kind(gears.QuotaInputs, market.solve_quotas, ("active",)),
    "misspecification": Kind(gears.MisspecificationInputs, market.solve_misspecification),
}
