"""CMSY's ID file. Its catch file is a plain table, with `ct` for catch and `bt` for an index."""

import pandas as pd

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.reading.cells import tidy_name
from shoal.ingest.reading.columns import assign_columns
from shoal.ingest.reading.layout import Layout
from shoal.ingest.reading.sheet import Sheet
from shoal.ingest.reading.tables import read_tables
from shoal.ingest.table import InputTable, each_distinct, place


def is_cmsy_id(sheet: Sheet) -> bool:
    return any({"stock", "btype"} <= {cell.casefold() for cell in row} for row in sheet.cells[:20])


def read_cmsy_id(layout: Layout, findings: Findings) -> list[InputTable]:
    """The priors, and what kind of index each stock has."""
    body = layout.body
    headings = [text.casefold() for text in layout.headings]
    if "btype" not in headings or "species" not in assign_columns(layout, "priors"):
        raise InputError(f"{layout.header_place}: CMSY's ID file needs Stock and btype here.")
    kinds = body.cells[:, headings.index("btype")]
    species = body.cells[:, assign_columns(layout, "priors")["species"]]
    rows = pd.DataFrame(
        {"species": each_distinct(species, tidy_name), "btype": kinds, "row": body.numbers}
    )
    # Its many other columns are listed among the readings, but are worth no flag.
    own = Findings(findings.accepted, findings.problems, readings=findings.readings)
    priors = read_tables(layout, "priors", (), own)
    message = (
        f"{body.source.name}: read as CMSY's ID file, for its priors, years, effort creep and "
        "btype. Its outside reference points, q.start, q.end and force.cmsy are not used."
    )
    findings.flag("other_tool", message)
    priors = [table.with_rows(_whole_ranges(table.rows, findings)) for table in priors]
    return [*priors, InputTable("btype", body.source, rows.assign(file=body.source.name))]


def _whole_ranges(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """CMSY passes over a range that lacks an end, or the intermediate one without its year."""
    for name in ("r", "initial", "intermediate", "final"):
        ends = [f"{name}_low", f"{name}_high"]
        needed = [*ends, "intermediate_year"] if name == "intermediate" else ends
        given = rows.reindex(columns=needed).notna()
        is_partial = given[ends].any(axis=1) & ~given.all(axis=1)
        for species, own in rows[is_partial].groupby("species"):
            message = f"{place(own)}: the {name} range is incomplete, so not used, as in CMSY."
            findings.flag("other_tool", message, species)
        rows = rows.assign(**{end: rows[end].mask(is_partial) for end in ends if end in rows})
    return rows


def with_index_types(index: InputTable, types: InputTable, findings: Findings) -> InputTable:
    """Name each stock's `bt` by its btype, and leave it out where that is None, as CMSY does."""
    btype = types.rows.set_index("species")["btype"].str.casefold()
    kinds = index.rows["species"].map(btype).where(index.rows["index"] == "bt")
    treatments = {
        "none": "its btype is None, so its bt is not used",
        "biomass": "its bt is a biomass, but is fitted as a relative index unless you set "
        "per_index.biomass.absolute: true",
    }
    for kind, treatment in treatments.items():
        for species in index.rows.loc[kinds == kind, "species"].unique():
            findings.flag("other_tool", f"{types.source.name}: {treatment}.", species)
    names = kinds.where(kinds.isin(["cpue", "biomass"]), index.rows["index"])
    return index.with_rows(index.rows.assign(index=names)[kinds != "none"])
