"""The flags of reading the files."""

from shoal.flags import FlagKind

KINDS: dict[str, FlagKind] = {
    "unread_file": FlagKind(
        "warn",
        "A file or sheet that looks like data was not read.",
        "Put its table's name in its own, or set its table under input.files.",
    ),
    "ignored_column": FlagKind(
        "note",
        "Some columns or cells were not used.",
        "Check that they hold nothing that you meant to use, or map them in input.columns.",
    ),
    "skipped_rows": FlagKind(
        "note",
        "Titles, units or notes around a table were passed over.",
        "Check that the rows named hold no data.",
    ),
    "filtered_rows": FlagKind(
        "note",
        "Rows were left out, as the settings say.",
        "Change keep or drop under input.files to use them.",
    ),
    "total_column": FlagKind(
        "note",
        "A column of totals or quotas was left out, so that nothing counts twice.",
        "If it is a species or fleet of its own, set input.accept: [totals].",
    ),
    "total_row": FlagKind(
        "note",
        "Rows of totals, parent areas or quotas were left out, so that nothing counts twice.",
        "If they are catch of their own, set input.accept: [totals].",
    ),
    "totals": FlagKind(
        "warn",
        "Rows that look like totals or quotas count as catch, on request.",
        "Leave them out with drop under input.files, if they are no catch of their own.",
    ),
    "years_left_out": FlagKind(
        "note",
        "Some years were left out, as the settings say.",
        "Change input.first_year or input.last_year to use them.",
    ),
    "wide_table": FlagKind(
        "note",
        "The headings of a wide table were taken for species, fleets or indices.",
        "If that is wrong, set wide under input.files.",
    ),
    "columns_in_step": FlagKind(
        "warn",
        "Columns that were added up as fleets rise and fall together, as weight and value would.",
        "Say what they are with wide or columns under input.files.",
    ),
    "doubtful_series": FlagKind(
        "warn",
        "A series that was read as catch, effort, an index or a price may be something else.",
        "Say what it is, with the message's setting.",
    ),
    "unnamed_species": FlagKind(
        "note",
        "A table without a species column was given to one species.",
        "If that is wrong, set species under input.files.",
    ),
    "unnamed_year": FlagKind(
        "note",
        "A table without a year column was given the year in its name or title.",
        "If that is wrong, add a column of years.",
    ),
    "decimal_mark": FlagKind(
        "warn",
        "Numbers such as 1,234 could be read two ways, and the usual one was taken.",
        "If that is wrong, set input.decimal.",
    ),
    "split_years": FlagKind(
        "note",
        "Years such as 2019/20 count as their first year.",
        "Label the years of all tables alike.",
    ),
    "serial_dates": FlagKind(
        "note",
        "Numbers in a column of dates were read as a spreadsheet's dates.",
        "If that is wrong, write the dates as 2019-03-31.",
    ),
    "marked_values": FlagKind(
        "note",
        "Some values carry a letter that marks them as estimated, provisional or missing.",
        "Look up the letters in the source, and blank any value that you do not trust.",
    ),
    "cv_derived": FlagKind(
        "note",
        "An index's CV was worked out from its standard errors or confidence limits.",
        "To give it otherwise, add a column cv.",
    ),
    "price_from_revenue": FlagKind(
        "note",
        "Prices were worked out as revenue over landings.",
        "To give them otherwise, add a table of prices.",
    ),
    "quarters": FlagKind(
        "note",
        "Quarterly amounts were spread evenly over their months.",
        "Give monthly values, if you have them.",
    ),
    "summed_rows": FlagKind(
        "note",
        "Records, areas or other parts were added up by month or year.",
        "Choose among them with keep or drop under input.files.",
    ),
    "blank_records": FlagKind(
        "warn",
        "Some records or parts have no value, so their total is too low or unknown.",
        "Fill them in, with zeros where nothing was caught.",
    ),
    "repeated_records": FlagKind(
        "warn",
        "Equal records of a logbook were all counted.",
        "Remove those that were entered twice.",
    ),
    "repeated_per_species": FlagKind(
        "note",
        "Effort or cost that is repeated beside each species was counted once.",
        "If each row has its own share, give it in a file of its own.",
    ),
    "overlapping_files": FlagKind(
        "note",
        "Several files give the same rows and agree, so each row counts once.",
        "Remove the overlap, if it was not meant.",
    ),
    "replaced_rows": FlagKind(
        "note",
        "Rows of one file replaced those of another, as the settings say.",
        "Change input.prefer to let another file win.",
    ),
    "similar_names": FlagKind(
        "warn",
        "Names that look alike were kept apart.",
        "If they are one, match them with input.rename.",
    ),
    "unknown_name": FlagKind(
        "warn",
        "Rows of a species or fleet that has no catch were not used.",
        "Add its catch, or match the names with input.rename.",
    ),
    "simulated_data": FlagKind(
        "warn",
        "Some of the data say that they are simulated, not observed.",
        "Replace them with observations before giving advice.",
    ),
}
