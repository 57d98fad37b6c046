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
    "risk_averse_mmey": (
        "Mean-variance optimum (theory)",
        "Not advice: profit less a penalty on its yearly variance, as if the stocks were known.",
    ),
    "open_access": ("Open access", "Effort enters until no profit is left."),
    "maximin": ("Maximin", "The most effort that overharvests no species."),
    "limit_mmey": (
        "MMEY within the limit",
        "Most profit with every species above the limit, where closure would leave it so.",
    ),
    "taxed_mmey": ("Taxed MMEY", "MMEY under the tax that ends overharvest; profit is pre-tax."),
    "discounted_mmey": ("Discounted MMEY", "The steady state of most present value."),
    "full_cost_mmey": ("Full-cost MMEY", "MMEY, and its profit, with every cost that was given."),
    "plain_mean_mmey": ("Plain-mean MMEY", "MMEY if prices were averaged evenly over the fleets."),
    "balanced_mmsy": ("Balanced MMSY", "With gear that takes each species at its own MSY."),
    "balanced_mmey": ("Balanced MMEY", "Most profit with that gear."),
}

POLICIES = DECISIONS | {name: title for name, (title, _) in OPTIMA.items()}

# Ways of fishing in the projections, beside the policies that are one effort.
STRATEGIES = {
    "no_fishing": "No fishing",
    "transition": "The advised path",
    "constant_catch": "Constant catch",
    "harvest_rule": "Harvest rule",
}

# The rows of catch_advice, but for the user's own multipliers and catches.
CATCH_SCENARIOS = {
    "advice": "The advice rule",
    "precautionary": "Precautionary catch",
    "stepped": "A first step towards the rule",
    "no_fishing": "No fishing",
    "status_quo": "Today's harvest rate",
    "last_catch": "The last year's catch",
    "fmsy": "Fishing at Fmsy",
    "rule_median": "The rule without its percentile",
    "f_minus_25": "25% under today's harvest rate",
    "f_plus_25": "25% over today's harvest rate",
}

FCUBE_SCENARIOS = {
    "min": "Each fleet stops at its first quota",
    "max": "Each fleet stops at its last quota",
    "status_quo": "Each fleet fishes as now",
}

_TITLES = POLICIES | STRATEGIES | {"msy": "Its own MSY", "mey": "Its own MEY"}


def policy_title(name: str) -> str:
    """The title of a policy, or of a strategy of the projections."""
    return _TITLES.get(name) or name.replace("_", " ").capitalize()


def scenario_title(name: str) -> str:
    """The title of a row of catch_advice."""
    if name in CATCH_SCENARIOS:
        return CATCH_SCENARIOS[name]
    kind, _, amount = name.partition("_")
    return f"A catch of {amount}" if kind == "catch" else f"{amount} times today's harvest rate"


def in_sentence(name: str) -> str:
    """A policy's or a strategy's title as it stands inside a sentence."""
    title = policy_title(name)
    if title.isupper():
        return title
    article = "the " if title.startswith(("Most", "Best", "Harvest")) else ""
    return article + title[0].lower() + title[1:]
