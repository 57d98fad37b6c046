"""The input tables and their columns."""

from dataclasses import dataclass

NAME_COLUMNS = ("species", "fleet", "index")
KEY_COLUMNS = ("draw", "year", "month", *NAME_COLUMNS)
YEAR_RANGE = (1000, 2500)

# Negative catch, effort and index values occur in real data and have a treatment of their own.
NEVER_NEGATIVE = (
    "cv",
    "price",
    "cost_per_effort",
    "total_cost",
    "other_revenue",
    "fixed_cost",
    "crew_cost",
)


@dataclass(frozen=True)
class Schema:
    """Columns in their usual order. At least one of `values` must be present."""

    columns: tuple[str, ...]
    optional: tuple[str, ...]
    values: tuple[str, ...]

    def missing_from(self, header: list[str]) -> list[str]:
        """Required columns that the header lacks."""
        excused = (*self.optional, *self.values, *header)
        missing = [column for column in self.columns if column not in excused]
        if self.values and not set(self.values) & set(header):
            missing.append(" or ".join(self.values))
        return missing


_COSTS = ("cost_per_effort", "total_cost")
_ACCOUNTS = ("other_revenue", "fixed_cost", "crew_cost")
_PRIORS = (
    *("resilience", "r_low", "r_high", "K_low", "K_high", "initial_low", "initial_high"),
    *("final_low", "final_high", "intermediate_year", "intermediate_low", "intermediate_high"),
    *("start_year", "end_year", "effort_creep_percent"),
)

SCHEMAS = {
    "catch": Schema(("year", "month", "species", "fleet", "catch"), ("month", "fleet"), ("catch",)),
    "effort": Schema(("year", "month", "fleet", "effort"), ("month",), ("effort",)),
    "index": Schema(
        ("year", "species", "index", "value", "cv", "timing"), ("cv", "timing"), ("value",)
    ),
    "price": Schema(("year", "species", "fleet", "price"), ("fleet",), ("price",)),
    "cost": Schema(("year", "fleet", *_COSTS, *_ACCOUNTS), _ACCOUNTS, _COSTS),
    "priors": Schema(("species", *_PRIORS), _PRIORS, ()),
    "deflator": Schema(("year", "deflator"), (), ("deflator",)),
    "assessment": Schema(
        ("species", "draw", "year", "biomass", "r", "K", "shape"), ("draw", "shape"), ("biomass",)
    ),
}
