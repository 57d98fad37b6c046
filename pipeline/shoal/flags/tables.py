"""The flags of checking and treating the tables."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {
    "stock_refused": FlagKind(
        "fail",
        "This stock's data seem to change their unit, so it is left out. The others are fitted.",
        "Use one unit throughout. If the step is real, set input.accept: [unit_jump].",
    ),
    "unit_jump": FlagKind(
        "fail",
        "A series steps by a factor that suggests a change of unit, and is used as given.",
        "Check the rows named, and use one unit throughout.",
    ),
    "large_step": FlagKind(
        "warn",
        "A series steps several hundredfold, as at a closure or a fishery's start.",
        "Check that the rows named are in the same unit as the rest.",
    ),
    "unit_mismatch": FlagKind(
        "fail",
        "Revenue and costs differ a hundredfold, as when prices and catch are in different units.",
        "State the units in the headings, or under input.files.",
    ),
    "unit_converted": FlagKind(
        "note",
        "Values were converted from the unit that their file states.",
        "To choose the unit of the results, set units.catch or units.money.",
    ),
    "effort_units": FlagKind(
        "warn",
        "The fleets measure effort in different units, so their efforts have no sum.",
        "Read the fishery's effort as a multiple of today's, or convert to one unit.",
    ),
    "padded_year": FlagKind(
        "warn",
        "A year repeats earlier ones, so it may have been filled in rather than observed.",
        "Remove such years, or set input.first_year and input.last_year.",
    ),
    "negative_catch": FlagKind(
        "warn",
        "A negative catch is unknown, zero if tiny, or taken off the rest if unallocated.",
        "Correct the rows named.",
    ),
    "negative_effort": FlagKind(
        "warn", "Some effort is negative, and counts as unknown.", "Correct the rows named."
    ),
    "missing_months": FlagKind(
        "warn",
        "A year's total is raised for months without data, or unknown if they hold over half.",
        "Add the months, with zeros where there was no fishing.",
    ),
    "part_year": FlagKind(
        "warn",
        "The data cover only part of a year, so that year is left out.",
        "Complete the year, with zeros where there was no fishing.",
    ),
    "monthly_values": FlagKind(
        "note",
        "Monthly indices, prices, costs or deflators were turned into yearly ones.",
        "To do that in another way, give yearly values.",
    ),
    "catch_without_effort": FlagKind(
        "warn",
        "Some catch has no effort beside it, and gives no catch rate.",
        "Add the effort, if it is known.",
    ),
    "catch_not_by_fleet": FlagKind(
        "warn",
        "Catch is shared among the fleets by their effort, and results by fleet rest on that.",
        "Add a fleet column to the catch.",
    ),
    "never_landed": FlagKind(
        "note",
        "A fleet never lands this species, so its effort does not affect it.",
        "If it does catch the species, add those rows.",
    ),
    "grouped": FlagKind(
        "note",
        "Species or fleets are pooled, as the settings ask.",
        "To keep them apart, change input.group.",
    ),
    "discards_added": FlagKind(
        "note",
        "A table of discards was added to the landings, to give the removals.",
        "If the catch table includes them already, ignore that file under input.files.",
    ),
    "missing_discards": FlagKind(
        "warn",
        "Discards are unknown in some years and count as zero, so removals there are too low.",
        "Enter estimates, or zeros if nothing was discarded.",
    ),
    "missing_landings": FlagKind(
        "warn",
        "Discards of a species or year without landings are not used.",
        "Add those landings, with 0 if nothing was landed.",
    ),
    "catch_not_sum": FlagKind(
        "warn",
        "The stated catch is not the sum of landings and discards, and counts as the removals.",
        "Correct the rows, or leave out the catch column to use the sum.",
    ),
    "other_tool": FlagKind(
        "note",
        "A file was read by the rules of another assessment tool.",
        "See docs/other-tools.md for what is read and what is not.",
    ),
    "errors_reordered": FlagKind(
        "warn",
        "The indices' errors are matched to them by heading, not by position.",
        "Put the columns of both files in the same order.",
    ),
    "fleet_code": FlagKind(
        "note",
        "Fleet codes that a spreadsheet has counted up are read as one fleet.",
        "Correct the codes in the file.",
    ),
}
