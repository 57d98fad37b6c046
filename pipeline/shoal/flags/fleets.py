"""The flags of the fleets and their accounts."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {
    "no_effort": FlagKind(
        "note",
        "Without effort, the advice covers each stock by itself.",
        "Add an effort table for advice on the fleets.",
    ),
    "no_prices": FlagKind(
        "note", "Too few species have a price to give revenue or profit.", "Add their prices."
    ),
    "no_costs": FlagKind(
        "note",
        "A fleet has no costs, so there is no profit.",
        "Add its costs, or name it in fleets.background.",
    ),
    "species_left_out": FlagKind(
        "warn",
        "A species could not be assessed, so the advice does not protect it.",
        "Give it an index, or an outside assessment.",
    ),
    "independent_stocks": FlagKind(
        "note",
        "Errors that the stocks share are not in the fishery's bands.",
        "Use surveys, which do not drift with fishing power.",
    ),
    "last_years_differ": FlagKind(
        "note",
        "Some stocks' data end earlier, and they are brought forward at today's harvest rate.",
        "Add their latest catch.",
    ),
    "fewer_draws": FlagKind(
        "note",
        "Fewer draws are used than were asked for, to fit in memory.",
        "Check mc_error, or advise on fewer species at a time.",
    ),
    "reference_years": FlagKind(
        "note",
        '"Today" is not the last years of catch, or not the same years for every stock.',
        "Add recent effort, or set fleets.reference_years.",
    ),
    "unsteady_effort": FlagKind(
        "warn",
        "Effort changed sharply in the last years, so costs and jobs are hard to foresee.",
        "Name typical years in fleets.reference_years.",
    ),
    "effort_filled": FlagKind(
        "note",
        "A fleet's effort in a reference year was worked out from its catch.",
        "Add that year's effort.",
    ),
    "effort_as_multiple": FlagKind(
        "note",
        "The fleets' efforts are in unlike units, so the fishery's is a multiple of today's.",
        "Read each fleet's own effort in fleet_results.csv.",
    ),
    "background_catch": FlagKind(
        "note",
        "Some catch is not steered by the policies, and keeps its harvest rate.",
        "Add those fleets' effort to steer them too.",
    ),
    "not_caught": FlagKind(
        "note",
        "No steered fleet catches this species, so no policy changes it.",
        "Add the effort of the fleets that catch it.",
    ),
    "constant_prices": FlagKind(
        "note",
        "Money is in the prices of the last reference year.",
        "See that the deflator covers every year.",
    ),
    "price_filled": FlagKind(
        "note", "A missing price was taken from another year or fleet.", "Add that price."
    ),
    "unpriced_species": FlagKind(
        "warn",
        "A minor species has no price, so revenue is too low.",
        "Add its price, or 0 if it earns nothing.",
    ),
    "cost_filled": FlagKind(
        "note", "A missing cost was taken from the nearest year.", "Add that year's costs."
    ),
    "cost_missing": FlagKind(
        "warn",
        "A kind of cost is missing for some fleets, so their profit is too high.",
        "Add it, or 0 where there is none.",
    ),
    "cost_allocated": FlagKind(
        "note",
        "The fitted stocks earn only part of the fleets' revenue, and profit is theirs alone.",
        "Fit more of the species that the fleets land.",
    ),
    "other_species": FlagKind(
        "note",
        "The most profitable effort turns on what effort does to the catch that is not fitted.",
        "Compare the assumptions in other_species.csv, and fit more of those species.",
    ),
    "profit_counts": FlagKind(
        "note",
        "The costs that profit counts.",
        "Add crew_cost, fixed_cost and capital_cost where they are lacking.",
    ),
    "variable_cost_only": FlagKind(
        "warn",
        "Some of the given costs were left out of profit, on request.",
        "Remove `excluded` from the settings under fleets.",
    ),
    "crew_over_revenue": FlagKind(
        "warn",
        "A fleet's crew pay exceeds its revenue, so not all of it is counted.",
        "Check both, or set fleets.crew_cost to per_effort.",
    ),
    "fuel_over_variable_cost": FlagKind(
        "warn",
        "A fleet's fuel cost exceeds its variable cost, so not all of it is counted.",
        "Include fuel in the variable cost, or check their units.",
    ),
    "level_taken_as_known": FlagKind(
        "warn",
        "One year of prices, costs or effort cannot show how they vary, so ranges are too narrow.",
        "Add years.",
    ),
    "cost_spread": FlagKind(
        "note",
        "The yearly variation of cost is assumed, rough, or includes inflation.",
        "Add years of costs, and a deflator table.",
    ),
    "no_cost_spread": FlagKind(
        "note",
        "The yearly variation of cost is unknown.",
        "Add years of costs, or assume one in fleets.cost_cv.",
    ),
    "no_price_spread": FlagKind(
        "note", "A price shows no yearly variation, so it carries no risk.", "Add years of prices."
    ),
    "what_if_without_effect": FlagKind(
        "warn",
        "Part of a what-if changes something that the advice does not cover.",
        "Add the data that it needs, or remove that part.",
    ),
}
