"""The names that a reader sees for the tables' quantities, policies and strategies."""

import re
from functools import cache

from shoal.policy.catalogue import policy_title
from shoal.report.render.blocks import Cell
from shoal.report.render.digits import EXACT_DIGITS, exact
from shoal.report.results import Results
from shoal.settings.inputs import Units
from shoal.wording import listed

_PLURAL = re.compile(r"\b(unit|day|hour|hook|trip|set|tow|haul|tonne|ton|pound|euro|dollar)s\b")
_MULTIPLE = re.compile(r"\d|thousand|million", re.IGNORECASE)
_UNNAMED = vars(Units())
_COMMON_NOUNS = ("process", "observation", "mean")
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
    "net_profit": "Net profit ({money}/year)",
    "gross_profit": "Gross profit ({money}/year)",
    "gross_value_added": "Gross value added ({money}/year)",
    "variable_cost": "Variable cost ({money}/year)",
    "fuel_cost": "Of which fuel ({money}/year)",
    "capital_cost": "Capital cost ({money}/year)",
    "landings": "Landings ({catch}/year)",
    "discards": "Discards ({catch}/year)",
    "pay_per_job": "Pay per job ({money}/year)",
    "background_profit": "Profit of the fleets held fixed ({money}/year)",
    "catch_change": "Change from recent catch",
    "profit_change": "Change in profit ({money}/year)",
    "revenue_change": "Change in revenue ({money}/year)",
    "jobs_change": "Change in jobs",
    "p_profit_falls": "Chance that profit falls",
    "first_year_catch_change": "Change in catch ({catch})",
    "first_year_revenue_change": "Change in revenue ({money})",
    "first_year_profit_change": "Change in profit ({money})",
    "break_even_price_multiple": "Break-even price (× today's)",
    "break_even_price": "Break-even price ({money}/{one_catch})",
    "break_even_fuel_multiple": "Break-even fuel cost (× today's)",
    "break_even_fuel_cost": "Break-even fuel cost ({money}/year)",
    "quota": "Quota ({catch})",
    "over_quota": "Over quota ({catch})",
    "under_quota": "Under quota ({catch})",
    "p_over_quota": "Chance over quota",
    "p_over_fmsy": "Chance over Fmsy",
    "total_value": "With the stocks left over ({money})",
    "long_run_price": "Long-run price ({money}/{one_catch})",
    "harvest_rate": "Harvest rate (per year)",
    "mean_f_over_fmsy": "Mean F/Fmsy",
    "autocorrelation_odds": "Odds of the process autocorrelation",
    "harvest_variance": "Variance of yearly change in F (log scale)",
    "harvest_sd": "SD of yearly change in F (log scale)",
    "catch_variance": "Catch variance (log scale)",
    "catch_sd": "Catch SD (log scale)",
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
    return name.replace("_", " ").capitalize().replace(" sd", " SD")


def one(unit: str) -> str:
    """A unit as it stands after 'per': 'day' from 'days', but '1000 days' as it is."""
    return _PLURAL.sub(r"\1", unit) if not _MULTIPLE.search(unit) else unit


def in_units(results: Results, template: str) -> str:
    """Shoal's own text, with units for {catch} or {one_catch}. One without a name is left out."""
    units = vars(results.data.units)
    return _with_units(template, *(units[key] for key in _UNNAMED))


@cache
def _with_units(template: str, *names: str) -> str:
    units: dict[str, str] = {}
    for (key, unnamed), name in zip(_UNNAMED.items(), names, strict=True):
        units |= {key: name, f"one_{key}": f"unit of {key}" if name == unnamed else one(name)}
        if name == unnamed:
            template = re.sub(
                rf"\{{{key}\}}(/| ?)", lambda m: "per " if m[1] == "/" else "", template
            )
    return re.sub(r" ?\(\)", "", template).rstrip().format_map(units)


def amount(results: Results, value: float | Cell, unit: str, digits: int = EXACT_DIGITS) -> str:
    """A number, or one with its band, and then a unit such as '{money} a year'."""
    figure = value if isinstance(value, Cell) else exact(value, digits)
    return f"{figure} {in_units(results, unit)}".rstrip()


def is_named(results: Results, kind: str) -> bool:
    """Whether the unit of catch, effort or money has a name."""
    return bool(vars(results.data.units)[kind] != _UNNAMED[kind])


def unnamed_units(results: Results, *kinds: str) -> str:
    """A sentence on those of these kinds of amount that have no unit, if there are any."""
    data = results.data
    tables = {"catch": data.catch, "effort": data.effort, "money": data.price}
    unnamed = [kind for kind in kinds if len(tables[kind]) and not is_named(results, kind)]
    if not unnamed:
        return ""
    return f"Amounts of {listed(unnamed)} are in the units of the data, which do not name them."


def sentences(*parts: str) -> str:
    """Those that are not empty, in a row."""
    return " ".join(filter(None, parts))


def label(results: Results, quantity: str) -> str:
    """A quantity's name and unit. One such as q[survey] keeps what its brackets hold."""
    name, bracket, rest = quantity.partition("[")
    title = in_units(results, QUANTITIES[name]) if name in QUANTITIES else plain(name)
    return f"{title}, {rest[:-1]}" if bracket else title


def short_label(quantity: str) -> str:
    """A parameter's name without its unit, as it stands in a sentence."""
    name, _, rest = quantity.partition("[")
    title = QUANTITIES.get(name, name).partition(" (")[0]
    title = title[0].lower() + title[1:] if name.startswith(_COMMON_NOUNS) else title
    return f"{title} in {rest[:-1]}" if rest else title


def policy_cell(name: str) -> Cell:
    """A policy's title, over its name in the CSV files."""
    return Cell(policy_title(name), name)


def counted(count: int, noun: str) -> str:
    """'1 stock', '2 stocks'."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
