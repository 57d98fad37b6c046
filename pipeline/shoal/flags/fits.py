"""The flags of fitting and checking a stock."""

from shoal.flags import FlagKind

_FIRMER_PRIORS = "Give priors that you can defend, a longer series or an index of absolute biomass."

KINDS: dict[str, FlagKind] = {
    "fit_failed": FlagKind(
        "fail",
        "The stock could not be assessed.",
        "Check its data, and that its priors match their units. The log has any traceback.",
    ),
    "not_converged": FlagKind(
        "fail",
        "The calculation did not settle, so its ranges may be wrong.",
        "Raise mcmc.max_steps, or give firmer priors.",
    ),
    "uninformative_fit": FlagKind(
        "fail",
        "The data leave the state of the stock all but unknown.",
        _FIRMER_PRIORS,
    ),
    "wide_interval": FlagKind(
        "note",  # true of most real stocks, and the band itself says it
        "The band on MSY or on status spans more than a factor of ten.",
        "Quote the interval and the probabilities, not the middle.",
    ),
    "prior_sensitive": FlagKind(
        "warn",
        "Other plausible assumptions would change the stock's state or yield markedly.",
        _FIRMER_PRIORS,
    ),
    "leans_on_fishing_pressure": FlagKind(
        "warn",
        "The result rests on an assumption about how hard the stock has been fished.",
        "Set exploitation to light or heavy if you know, or give a prior on K or q.",
    ),
    "prior_conflict": FlagKind(
        "warn",
        "The data contradict something that was assumed about the stock.",
        "Check the prior and its units, and widen it unless you can defend it.",
    ),
    "influential_index": FlagKind(
        "warn",
        "Leaving out one index changes the stock's state or yield markedly.",
        "Check that the index tracks the stock, and report the result with and without it.",
    ),
    "retrospective_pattern": FlagKind(
        "warn",
        "New data have kept revising the stock's size or fishing pressure the same way.",
        "Expect the same again. Look for missing catch or drifting catchability.",
    ),
    "poor_hindcast": FlagKind(
        "warn",
        "The model has forecast past years much worse than assuming no change.",
        "Trust projections little, and look for indices that contradict each other.",
    ),
    "residual_pattern": FlagKind(
        "warn",
        "An index stays above or below the model for years.",
        "Look for a change in gear or survey, and set breaks or effort_creep.",
    ),
    "one_step_pattern": FlagKind(
        "warn",
        "The model's year-ahead forecasts miss in a way that is not random.",
        "Look for outliers or a change in the series that the message names.",
    ),
    "poor_fit": FlagKind(
        "warn",
        "An index has a stray value, or scatters more or less than the model allows.",
        "Check the value that the message names, and the supplied CVs.",
    ),
    "process_trend": FlagKind(
        "warn",
        "Growth or fishing efficiency has drifted, so the past may be a poor guide.",
        "Set breaks or effort_creep, or start later with first_year.",
    ),
    "biomass_floor": FlagKind(
        "warn",
        "The model finds it hard to explain how the stock bore the reported catches.",
        "Check the catches and the prior on K, or set depletion_bounds.",
    ),
    "above_capacity": FlagKind(
        "warn",
        "The stock seems far larger than it should be even unfished.",
        "Check the indices for a change in catchability, and the priors on r and K.",
    ),
    "index_scale": FlagKind(
        "warn",
        "The stock's estimated size is far from an index that seems to measure it.",
        "If the index is in the units of the catch, declare it as absolute.",
    ),
    "outside_assessment": FlagKind(
        "warn",
        "An outside assessment is used as given, unchecked.",
        "Give its draws rather than a point estimate, so that the bands hold its uncertainty.",
    ),
    "refit_not_converged": FlagKind(
        "note",
        "A peel, or a refit without an index, did not converge and was left out of the checks.",
        "Raise mcmc.max_steps.",
    ),
    "prior_dominated": FlagKind(
        "note",
        "The data hardly narrow the prior on productivity or size.",
        _FIRMER_PRIORS,
    ),
    "unidentified": FlagKind(
        "note",
        "Least squares, which has no priors, finds no best fit.",
        "Use the MCMC fit, and look at its sensitivity to the priors.",
    ),
    "open_interval": FlagKind(
        "note",
        "A least-squares interval has an open end.",
        "Use the MCMC fit's interval.",
    ),
    "equilibrium_fit": FlagKind(
        "note",
        "The equilibrium fit is for comparison only, and tends to overstate MSY.",
        "Base advice on the MCMC fit.",
    ),
}
