"""Flags gathered by their consequence, for the caveats of a report."""

from typing import NamedTuple


class Theme(NamedTuple):
    """Flags with one consequence. `summary` stands for their messages where those are many."""

    title: str
    flags: tuple[str, ...]
    summary: str = ""
    is_grave: bool = False


PRIORS = Theme(
    "Results rest on the priors.",
    ("prior_dominated", "prior_sensitive", "wide_interval"),
    "The data say little about size or productivity, so other priors would give other results. "
    "A survey of absolute biomass, a longer series or firmer priors would help most.",
    is_grave=True,
)
MISFIT = Theme(
    "Some fits fail their checks.",
    (
        *("residual_pattern", "poor_fit", "process_trend", "retrospective_pattern"),
        *("poor_hindcast", "prior_conflict", "biomass_floor", "above_capacity"),
    ),
    "The model misses something in the data, so the bands may be too narrow. See Diagnostics.",
)
# In order of weight.
THEMES = (
    Theme(
        "Sampling did not converge.",
        ("not_converged",),
        "The bands may be wrong. Raise mcmc.max_steps, or give firmer priors.",
        is_grave=True,
    ),
    Theme(
        "Check the units.",
        ("unit_jump", "unit_mismatch", "loss_today"),
        "A series jumps, or disagrees with another, by a factor that suggests a change of unit.",
        is_grave=True,
    ),
    PRIORS,
    Theme(
        "The fitted biomass is far from a biomass index.",
        ("index_scale",),
        "The fit takes that index as relative. If it is in the units of the catch, the stocks' "
        "size and fishing pressure are wrong: give its q a prior near 1.",
        is_grave=True,
    ),
    Theme("Some optima lie outside experience.", ("extrapolated", "infinite_effort")),
    Theme(
        "Some yields lie far beyond any catch on record.",
        ("projection_beyond_record", "msy_beyond_record"),
        "Their MSY rests on the growth curve and the priors rather than on catch that was seen.",
    ),
    Theme(
        "Cutting effort cannot protect every species.",
        ("limit_out_of_reach", "overharvested_by_background"),
        "Catch that has no effort data may by itself keep the biomass low.",
        is_grave=True,
    ),
    Theme("Fishing may not pay.", ("unprofitable",), is_grave=True),
    MISFIT,
    Theme(
        "Some data may not be real observations.",
        ("padded_year", "blank_records", "missing_catch"),
        "Some values were missing, or look filled in, which overstates what is known. See Data.",
    ),
    Theme(
        "A series swings a hundredfold or more.",
        ("large_step",),
        "That can be real, and was used as given. Check the rows that Data names.",
    ),
    Theme(
        "Today is not the same years for all data.",
        ("reference_years", "last_years_differ"),
        "Their fits do not cover the reference years, so catchability comes from other years.",
    ),
    Theme("Profit covers only part of the business.", ("cost_allocated", "unpriced_species")),
    Theme("Not all costs are counted.", ("variable_cost_only", "zero_cost", "cost_missing")),
    Theme("The unconstrained optimum is a gamble.", ("species_at_risk", "long_shot")),
    Theme(
        "Outside assessments are taken as given.",
        ("outside_assessment",),
        "Shoal has not checked them, and point estimates add nothing to the bands.",
    ),
    Theme(
        "The long run differs from today.",
        ("not_at_equilibrium",),
        "At today's effort the biomass would move far from where it is. See the projections.",
    ),
    Theme(
        "Some stocks may never settle.",
        ("unstable_equilibrium",),
        "Growth may be so fast that the biomass swings around its equilibrium.",
    ),
    Theme(
        "Part of the catch is beyond this advice.",
        ("background_catch", "not_caught"),
        "Catch without effort data stays at today's harvest rate under every policy.",
    ),
    Theme("Efforts are added up across units.", ("effort_units",)),
    Theme("Check how the files were read.", ("repeated_records", "decimal_mark")),
    Theme("The bands are coarser than asked for.", ("fewer_draws",)),
    Theme("The stocks are taken to be independent.", ("independent_stocks",)),
)
LEFT_OUT = (
    Theme("", ("no_effort", "no_prices", "no_costs")),
    Theme("", ("no_cost_spread", "no_price_spread", "no_risk", "no_risk_thresholds")),
    Theme("", ("not_fitted",), "Not fitted, for want of usable data. Data gives each reason."),
    Theme("", ("fit_failed",), "The fit failed. Data gives each reason."),
    Theme("", ("unread_file",)),
)
