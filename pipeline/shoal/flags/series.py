"""The flags of choosing a stock's series and priors."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {
    "not_fitted": FlagKind(
        "fail",
        "The stock's data do not allow an assessment.",
        "Add what the message asks for: usually an index, or the catch of a long gap.",
    ),
    "missing_catch": FlagKind(
        "warn",
        "Some catch is unknown, and is filled from its neighbours or left off the ends.",
        "Enter estimates, with a cv if they are rough.",
    ),
    "absent_rows": FlagKind(
        "note",
        "A fleet has no row in some years, which counts as no catch.",
        "If the catch is unknown, add the row with an empty cell.",
    ),
    "series_choice": FlagKind(
        "note",
        "Some series are not fitted.",
        "Name the ones to fit under the stock's indices.",
    ),
    "centred_index": FlagKind(
        "warn",
        "An index with several negative values cannot track the stock, and is left out.",
        "Give it on its natural scale, not as a logarithm, an anomaly or a z-score.",
    ),
    "zero_index": FlagKind(
        "warn",
        "Zeros in an index are left out, which can hide the stock's lowest years.",
        "Enter a small value for a true zero, and leave the cell empty for no observation.",
    ),
    "negative_index": FlagKind(
        "warn",
        "A negative index value is left out.",
        "Correct it, or leave the cell empty.",
    ),
    "missing_index": FlagKind(
        "note",
        "An index has blank years.",
        "Fill them in if they were observed.",
    ),
    "index_outside_catch": FlagKind(
        "note",
        "Index values outside the years fitted are not used.",
        "Add the catch of those years, or see first_year, last_year and beyond_catch_years.",
    ),
    "index_before_catch": FlagKind(
        "note",
        "An index starts before the catch, so the catch of those years is estimated.",
        "Add that catch, or set the stock's first_year.",
    ),
    "index_after_catch": FlagKind(
        "note",
        "Index values from after the last catch inform the fit.",
        "Set the stock's last_year to leave them out.",
    ),
    "index_ends_early": FlagKind(
        "warn",
        "The indices end years before the catch, so today's state is a forecast.",
        "Add recent index values.",
    ),
    "absolute_index_units": FlagKind(
        "warn",
        "An index of the stock's whole weight seems to be in other units than the catch.",
        "Convert it, or give a prior on its q.",
    ),
    "missing_cv": FlagKind(
        "note",
        "Some values of a series have no CV, and are given one.",
        "Fill in the cv column.",
    ),
    "missing_timing": FlagKind(
        "note",
        "Some values of an index have no timing, and are given the median of the others.",
        "Fill in the timing column.",
    ),
    "effort_creep": FlagKind(
        "note",
        "An index is corrected for an assumed rise in catchability.",
        "Try other rates of effort_creep, since the data cannot tell it.",
    ),
    "unused_setting": FlagKind(
        "warn",
        "One of the analyst's choices cannot apply to this stock.",
        "Remove it, or add what it needs.",
    ),
    "prior_on_r": FlagKind(
        "note",
        "Several growth models share a prior on r, which means another Fmsy in each.",
        "Put the prior on fmsy.",
    ),
}
