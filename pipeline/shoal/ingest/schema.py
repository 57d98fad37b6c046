"""The input tables, their columns and their limits."""

from dataclasses import dataclass

NAME_COLUMNS = ("species", "fleet", "index")
KEY_COLUMNS = ("draw", "year", "month", *NAME_COLUMNS)
ALL_FLEETS = "all"
EVERY_FLEET = ""
UNNAMED_STOCK = "stock"
# The month of a yearly row in a table that also has monthly ones.
WHOLE_YEAR = 0

YEAR_RANGE = (1000, 2500)
MAX_YEARS = 500
MAX_NAMES = {"species": 2000, "fleet": 500, "index": 2000}
MAX_BYTES = 200_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 5000
MAX_CELLS = 40_000_000


@dataclass(frozen=True)
class Schema:
    """A table's columns, in their usual order. At least one of `values` must be present.

    The yearly tables always have the `extras`, and the `optional` columns only where given.
    """

    keys: tuple[str, ...]
    values: tuple[str, ...]
    extras: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, *self.measures)

    @property
    def measures(self) -> tuple[str, ...]:
        """The columns that are not keys."""
        return (*self.values, *self.extras, *self.optional)


ACCOUNTS = ("total_cost", "other_revenue", "fixed_cost", "crew_cost", "fuel_cost", "capital_cost")
MASSES = ("catch", "landings", "discards")
# Counts that hold at a time: they add up over fleets, but not over months or trips.
HEADCOUNTS = ("vessels", "jobs")
# The columns that add up over months, trips and areas.
AMOUNTS = (*MASSES, "effort", *ACCOUNTS, "revenue")
_PRIORS = (
    *("resilience", "r_low", "r_high", "K_low", "K_high", "initial_low", "initial_high"),
    *("final_low", "final_high", "intermediate_year", "intermediate_low", "intermediate_high"),
    *("start_year", "end_year", "effort_creep_percent"),
)
_BY_FLEET = ("year", "month", "fleet")
_BY_SPECIES = ("year", "month", "species", "fleet")
_BY_INDEX = ("year", "month", "species", "index")

SCHEMAS = {
    "catch": Schema(_BY_SPECIES, ("catch", "landings"), optional=("discards", "cv", "stdevfac")),
    "effort": Schema(_BY_FLEET, ("effort",), optional=HEADCOUNTS),
    "index": Schema(_BY_INDEX, ("value",), ("cv", "timing"), ("stdevfac",)),
    "price": Schema(_BY_SPECIES, ("price",)),
    "cost": Schema(_BY_FLEET, ("cost_per_effort", "total_cost"), ACCOUNTS[1:4], ACCOUNTS[4:]),
    "priors": Schema(("species",), _PRIORS),
    "deflator": Schema(("year",), ("deflator",)),
    "assessment": Schema(("species", "draw", "year"), ("biomass",), ("r", "K", "shape")),
    # Parts that other tools keep in files of their own, and that are joined into the above.
    "se": Schema(_BY_INDEX, ("cv",)),
    "discards": Schema(_BY_SPECIES, ("discards",)),
    "btype": Schema(("species",), ("btype",)),
    "revenue": Schema(("year", "species", "fleet"), ("revenue",)),
    **{
        part: Schema(_BY_FLEET, (part,))
        for part in ("days_at_sea", "vessels", "mean_tonnage", "mean_power")
    },
}
SERIES = ("catch", "effort", "index", "price", "cost")
# The series whose rows may be added up.
SUMMED = ("catch", "effort")
TABLES = (*SERIES, "priors", "deflator", "assessment")
