"""Writing the report, with its workbook and figure files."""

from pathlib import Path

import pandas as pd

from shoal.files import replacing
from shoal.flags import Flag
from shoal.report.facts import flagged
from shoal.report.render.figure_files import FigureFiles
from shoal.report.render.html import render_page
from shoal.report.results import Results
from shoal.report.sections import (
    advice,
    changes,
    data,
    diagnostics,
    fleets,
    policies,
    projections,
    provenance,
    risk,
    stocks,
)
from shoal.report.sections.interactions import section as interactions
from shoal.report.vocabulary import counted
from shoal.report.workbook import write_workbook

# In the order of the page.
SECTIONS = (
    advice.section,
    changes.section,
    stocks.section,
    policies.section,
    fleets.section,
    projections.section,
    risk.section,
    interactions.section,
    diagnostics.section,
    data.section,
    provenance.section,
)
_FIRST_SHEETS = ("reference_points", "decision_table", "parameters")


def write_report(results: Results, folder: str | Path) -> Path:
    """Write report.html, tables.xlsx and figures/ into a folder, and return the page's path."""
    path = Path(folder) / "report.html"
    sections = [section for build in SECTIONS if (section := build(results))]
    stamp = "Simulated data" if flagged(results, "simulated_data") else ""
    figures = FigureFiles(path.with_name("figures"), results.settings.report.figure_formats, stamp)
    title = results.settings.title or "Fishery assessment"
    title += f" ({stamp.lower()})" if stamp else ""
    page = render_page(title, _subtitle(results), sections, figures.draw)
    figures.finish()
    write_workbook(_sheets(results), path.with_name("tables.xlsx"))
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace", newline="\n")
    return path


def _subtitle(results: Results) -> str:
    catch, fleet_count = results.data.catch, results.data.effort["fleet"].nunique()
    return ", ".join(
        [
            f"{len(results.data.species)} species",
            *([counted(fleet_count, "fleet")] if fleet_count else []),
            f"catches from {catch['year'].min()} to {catch['year'].max()}",
        ]
    )


def _sheets(results: Results) -> dict[str, pd.DataFrame]:
    """The flags come first, since they say how to read the rest."""
    names = [name for name in _FIRST_SHEETS if name in results.tables] + sorted(results.tables)
    return {
        "flags": pd.DataFrame(list(results.flags), columns=Flag._fields),
        "units": pd.DataFrame(vars(results.data.units).items(), columns=["quantity", "unit"]),
    } | {name: results.tables[name] for name in names}
