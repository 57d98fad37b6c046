"""The flags of the policies and next year's advice."""

from shoal.flags import FlagKind

_IN_STEPS = "Move in steps, and refit each year."
_OTHER_FLEETS = "Manage the catch that these fleets do not take, or give its effort."

KINDS: dict[str, FlagKind] = {
    "no_advice": FlagKind(
        "fail", "No stock could be fitted.", "See each stock's flags for the reason."
    ),
    "loss_today": FlagKind(
        "fail",
        "Today's costs are far above revenue, which may be a fault in the data.",
        "Check the units of prices and costs, and give other_revenue.",
    ),
    "limit_out_of_reach": FlagKind(
        "warn", "Even closing the fleets leaves too high a risk of the limit.", _OTHER_FLEETS
    ),
    "overharvested_by_background": FlagKind(
        "warn", "Catch that the fleets do not take may by itself be too much.", _OTHER_FLEETS
    ),
    "unprofitable": FlagKind(
        "warn",
        "Fishing may not pay, even on unfished stocks.",
        "Check prices and costs, and give other_revenue.",
    ),
    "zero_cost": FlagKind(
        "warn", "Effort costs nothing, so profit is only revenue.", "Give the fleets' costs."
    ),
    "advice_setting_unused": FlagKind(
        "warn",
        "A catch, quota or share that was given could not be used.",
        "Give the data that it needs, or remove it.",
    ),
    "msy_beyond_record": FlagKind(
        "warn", "The estimated sustainable catch is far above any on record.", _IN_STEPS
    ),
    "projection_beyond_record": FlagKind(
        "note", "Some projected catches are far above any on record.", "Do not plan on them."
    ),
    "projection_shortfall": FlagKind(
        "note",
        "The stocks may not supply the projection's constant catch.",
        "Read the shortfall beside the catch, or lower policy.catch_multiple.",
    ),
    "extrapolated": FlagKind(
        "note", "Some policies need an effort far from any on record.", _IN_STEPS
    ),
    "infinite_effort": FlagKind(
        "note", "Some policies' effort has no limit.", "Use the policies within the limit."
    ),
    "species_at_risk": FlagKind(
        "note",
        "Without the limit, the best effort risks losing some species.",
        "Use the policies within the limit.",
    ),
    "long_shot": FlagKind(
        "note",
        "Without the limit, the best effort rests on a small chance that a stock is very large.",
        "Give an index of absolute biomass, or a prior on K.",
    ),
    "not_at_equilibrium": FlagKind(
        "note",
        "At today's effort the stock would move far from where it is.",
        "Read the projections beside the long-run results.",
    ),
    "unstable_equilibrium": FlagKind(
        "note",
        "The stock may grow so fast that it swings and never settles.",
        "Check the prior on productivity, and read the projections.",
    ),
    "no_risk": FlagKind(
        "note",
        "Neither cost nor price is known to vary, so the results on risk aversion are left out.",
        "Give costs for more years, or fleets.cost_cv.",
    ),
    "no_risk_thresholds": FlagKind(
        "note",
        "With price risk, no aversion to risk is sure to end overharvest.",
        "Read the path of risk aversion.",
    ),
}
