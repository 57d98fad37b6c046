"""The names that a reader sees for the tables' quantities, policies and strategies."""

import re

from shoal.policy.catalogue import policy_title
from shoal.report.render.blocks import Cell
from shoal.report.results import Results

_PLURAL = re.compile(r"\b(unit|day|hour|hook|trip|set|tow|haul|tonne|ton|pound|euro|dollar)s\b")
_MULTIPLE = re.compile(r"\d|thousand|million", re.IGNORECASE)
# Braces stand for the fishery's units.
QUANTITIES = {
    "effort": "Effort ({effort}/year)",
    "effort_multiple": "Effort (× today's)",
    "effort_share": "Share of effort",
    "catch": "Catch ({catch}/year)",
    "mean_catch": "Mean catch ({catch}/year)",
    "background_catch": "Catch without effort ({catch}/year)",
    "catch_forgone": "Catch below MMSY ({catch}/year)",
    "biomass": "Biomass ({catch})",
    "revenue": "Revenue ({money}/year)",
    "cost": "Cost ({money}/year)",
    "crew_cost": "Crew cost ({money}/year)",
    "fixed_cost": "Fixed cost ({money}/year)",
    "cost_per_effort": "Cost per effort ({money}/{one_effort})",
    "cost_allocation": "Share of costs charged",
    "profit": "Profit ({money}/year)",
    "net_profit": "Profit after all costs ({money}/year)",
    "profit_sd": "SD of yearly profit ({money})",
    "profit_forgone": "Profit below MMEY ({money}/year)",
    "net_present_value": "Net present value ({money})",
    "price": "Price ({money}/{one_catch})",
    "plain_mean_price": "Plain mean over the fleets ({money}/{one_catch})",
    "price_sd": "SD of price ({money}/{one_catch})",
    "catchability": "Catchability (per {one_effort})",
    "shannon": "Shannon diversity",
    "simpson": "Simpson diversity",
    "species_overharvested": "Species under Bmsy",
    "p_loss": "Chance of a loss in a year",
    "p_overharvested": "Chance under Bmsy",
    "p_under_bmsy": "Chance under Bmsy",
    "p_under_limit": "Chance under the limit",
    "p_lost": "Chance of collapse",
    "p_overexploited": "Chance under Bmey",
    "p_rebuilt": "Chance of reaching Bmsy",
    "p_ever_under_limit": "Chance ever under the limit",
    "years_to_rebuild": "Years to reach Bmsy",
    "b_over_bmsy": "B/Bmsy",
    "b_over_bmey": "B/Bmey",
    "f_over_fmsy": "F/Fmsy",
    "r": "r (per year)",
    "K": "K ({catch})",
    "msy": "MSY ({catch}/year)",
    "bmsy": "Bmsy ({catch})",
    "fmsy": "Fmsy (per year)",
    "depletion": "B/K",
    "initial_depletion": "B/K in the first year",
    "process_sd": "Process SD (log scale)",
    "process_variance": "Process variance (log scale)",
    "observation_sd": "Observation SD (log scale)",
    "observation_variance": "Observation variance (log scale)",
    "q": "Catchability (index/{one_catch})",
    "nll": "Negative log likelihood",
    "sustainable_cost": "Least cost at which MMEY overharvests nothing ({money}/{one_effort})",
    "effort_tax": "Effort tax that brings this about ({money}/{one_effort})",
    "landing_tax_rate": "Or a tax on landed value, as a fraction",
    "p_tax_needed": "Chance that a tax is needed",
    "tax_revenue": "Tax revenue ({money}/year)",
    "profit_after_tax": "Profit after tax ({money}/year)",
    "p_most_fragile": "Chance of being first overharvested",
    "price_elasticity": "Elasticity of MMEY effort (% for 1% on its price)",
    "d_effort_d_price": "Change in MMEY effort ({effort} per unit of price)",
    "price_cap": "Highest price that ends all overharvest ({money}/{one_catch})",
    "balanced_catchability_ratio": "Catchability for balanced harvest (× today's)",
    "catch_gain": "Gain in catch ({catch}/year)",
    "catch_gain_share": "Share of expected catch",
    "profit_gain": "Gain in profit ({money}/year)",
    "profit_gain_share": "Share of expected profit",
    "relative_risk_aversion": "Relative risk aversion",
    "relative_lambda_sus": "Ends overharvest (relative)",
    "lambda_sus": "Ends overharvest (per {one_money})",
    "relative_lambda_eff": "Ends economic overexploitation (relative)",
    "lambda_eff": "Ends economic overexploitation (per {one_money})",
    "area": "Radar area (at most 2.6)",
    "centroid_distance": "Centroid's offset (0 is balanced)",
}


def plain(name: str) -> str:
    """One of Shoal's own identifiers, as words."""
    return name.replace("_", " ").capitalize()


def one(unit: str) -> str:
    """A unit as it stands after 'per': 'day' from 'days', but '1000 days' as it is."""
    return _PLURAL.sub(r"\1", unit) if not _MULTIPLE.search(unit) else unit


def label(results: Results, quantity: str) -> str:
    """A quantity's name and unit. One such as q[survey] keeps what its brackets hold."""
    name, bracket, rest = quantity.partition("[")
    template, units = QUANTITIES.get(name), vars(results.data.units)
    units = units | {f"one_{key}": one(unit) for key, unit in units.items()}
    title = template.format_map(units) if template else plain(name)
    return f"{title}, {rest[:-1]}" if bracket else title


def short_label(quantity: str) -> str:
    """A parameter's name without its unit, as it stands in a sentence."""
    name, _, rest = quantity.partition("[")
    title = QUANTITIES.get(name, name).partition(" (")[0]
    title = title.lower() if name.startswith(("process", "observation")) else title
    return f"{title} in {rest[:-1]}" if rest else title


def policy_cell(name: str) -> Cell:
    """A policy's title, over its name in the CSV files."""
    return Cell(policy_title(name), name)


def counted(count: int, noun: str) -> str:
    """'1 stock', '2 stocks'."""
    return f"{count} {noun}{'s' * (count != 1)}"
