"""The policies, by their names in the tables, with the titles that a reader sees."""

# One effort for all draws, which a manager can set.
DECISIONS = {
    "status_quo": "Today's effort",
    "safe_profit": "Most profit within the limit",
    "best_profit": "Most expected profit",
    "best_risk_averse": "Best for the risk-averse",
    "safe_catch": "Most catch within the limit",
    "best_catch": "Most expected catch",
    "fixed_shares": "Bounded, fleets together",
    "separate_fleets": "Bounded, fleets apart",
}

# Each draw's own effort, which takes knowing the truth.
OPTIMA = {
    "mmsy": ("MMSY", "Most catch of all species together."),
    "mmey": ("MMEY", "Most profit."),
    "risk_averse_mmey": ("Risk-averse MMEY", "Most profit, less a penalty on its variance."),
    "open_access": ("Open access", "Effort enters until no profit is left."),
    "maximin": ("Maximin", "The most effort that overharvests no species."),
    "limit_mmey": ("MMEY within the limit", "Most profit with every species above the limit."),
    "taxed_mmey": ("Taxed MMEY", "MMEY under the tax that ends overharvest; profit is pre-tax."),
    "discounted_mmey": ("Discounted MMEY", "The steady state of most present value."),
    "full_cost_mmey": ("Full-cost MMEY", "MMEY if crew and fixed costs grew with effort."),
    "plain_mean_mmey": ("Plain-mean MMEY", "MMEY if prices were averaged evenly over the fleets."),
    "balanced_mmsy": ("Balanced MMSY", "With gear that takes each species at its own MSY."),
    "balanced_mmey": ("Balanced MMEY", "Most profit with that gear."),
}

POLICIES = DECISIONS | {name: title for name, (title, _) in OPTIMA.items()}
