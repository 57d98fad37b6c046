"""The flags of interacting species."""

from shoal.flags import FlagKind

_KINDS = {
    "left_out": FlagKind(
        "note", "The data do not allow one of the models.", "Add what the message names."
    ),
    "species": FlagKind(
        "note", "Some species are not in the models.", "Name them in interactions.species."
    ),
    "sectors": FlagKind(
        "note",
        "Each sector catches one species, and the rest of its catch keeps its harvest rate.",
        "Choose the fleets of each in interactions.sectors.",
    ),
    "switched_off": FlagKind(
        "note", "A kind of interaction is left out.", "Remove it from interactions.switched_off."
    ),
    "schaefer_only": FlagKind(
        "note",
        "The interaction models use Schaefer's growth curve, whatever the stock's own.",
        "Compare their MSY with that of the stocks' own fits.",
    ),
    "effort_as_cost": FlagKind(
        "note",
        "Efforts in unlike units are measured by their cost.",
        "Read effort as a multiple of today's.",
    ),
    "no_joint_fit": FlagKind(
        "note",
        "An outside assessment keeps the stocks from being fitted together.",
        "Set what you know in interactions.competition.",
    ),
    "not_converged": FlagKind(
        "warn",
        "The joint fit did not converge, so its bands may be too narrow.",
        "Name fewer interactions.species, or narrow interactions.competition.",
    ),
    "prior_dominated": FlagKind(
        "warn",
        "The series cannot tell how the stocks affect each other.",
        "Set what you know in interactions.competition.",
    ),
    "prior_conflict": FlagKind(
        "warn", "The series contradict a prior on an interaction.", "Check its sign and size."
    ),
    "correlation": FlagKind(
        "note",
        "A shared climate or catchability can mimic competition.",
        "Compare the estimates with what is known of diets.",
    ),
    "unidentified": FlagKind(
        "warn",
        "The series cannot tell an elasticity of demand.",
        "Give a value or a prior under interactions.",
    ),
    "no_instrument": FlagKind(
        "note",
        "An elasticity is only bounded, since landings follow the stocks loosely.",
        "Add years of prices, or give a prior.",
    ),
    "nominal_prices": FlagKind(
        "note", "The demand elasticity allows only for steady inflation.", "Add a deflator table."
    ),
    "break_even": FlagKind(
        "warn",
        "The models assume that the fleets earn no rent today.",
        "Add costs, and let interactions.costs use them.",
    ),
    "other_revenue": FlagKind(
        "warn",
        "The fleets live partly on other species, so taxes would cut effort by less.",
        "Add those species to the models.",
    ),
    "entry_mismatch": FlagKind(
        "warn",
        "Free entry would not give today's effort.",
        "Check for missing costs, or join similar fleets in interactions.gears.",
    ),
    "extrapolation": FlagKind(
        "warn",
        "A result lies far from today's effort, and rests on the model's form.",
        "Read its direction rather than its size.",
    ),
    "collapse": FlagKind(
        "warn", "Open access may end this species.", "Compare the taxes and quotas."
    ),
    "draws_failed": FlagKind(
        "warn",
        "Some draws have no solution, and the bands cover only the rest.",
        "See the causes in interactions_draws.csv.",
    ),
}
KINDS: dict[str, FlagKind] = {f"interactions_{name}": kind for name, kind in _KINDS.items()}
