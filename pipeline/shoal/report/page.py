"""Writing the advice sheet and the report, with its workbook and figure files."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from shoal.files import replacing
from shoal.flags import Flag
from shoal.report.facts import flagged, verdicts
from shoal.report.names import readable_names, renamed
from shoal.report.render.figure_files import FigureFiles
from shoal.report.render.html import REPORT, SHEET, render_page, render_sheet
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
from shoal.report.sheet import sheet_sections
from shoal.report.vocabulary import counted
from shoal.report.workbook import write_workbook

# In the order of the page.
SECTIONS = (
    advice.section,
    changes.section,
    stocks.section,
    fleets.section,
    policies.section,
    projections.section,
    risk.section,
    interactions.section,
    diagnostics.section,
    data.section,
)
_FIRST_SHEETS = ("reference_points", "decision_table", "parameters")
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The cells are many and last to the end, so searching them for garbage doubles the time."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_seldom_collecting()
def write_report(results: Results, folder: str | Path) -> Path:
    """Write the pages of a run, with their tables and figures.

    Args:
        results: From `assess`.
        folder: Gets advice.html, report.html, tables.xlsx and figures/.

    Returns:
        The path of report.html.

    Example:
        >>> shoal.write_report(shoal.assess("data"), "out")  # doctest: +SKIP
    """
    folder = Path(folder)
    stamp = "Simulated data" if flagged(results, "simulated_data") else ""
    title = results.settings.title or "Fishery assessment"
    title += f" ({stamp.lower()})" if stamp else ""
    figures = FigureFiles(folder / "figures", results.settings.report.figure_formats, stamp)
    sections = [section for build in SECTIONS if (section := build(results))]
    # Provenance quotes the settings, so its names stay as they were typed.
    sections = [*renamed(sections, readable_names(results)), provenance.section(results)]
    report = render_page(title, _subtitle(results), sections, figures.draw, SHEET)
    figures.finish()
    write_workbook(_sheets(results), folder / "tables.xlsx")

    sheet = sheet_sections(results)
    verdict = verdicts(results).get("")
    kind = f"Advice for {verdict.year}" if verdict else "Advice"
    _write(render_sheet(title, kind, _subtitle(results), sheet), folder / SHEET)
    _write(report, folder / REPORT)
    return folder / REPORT


def _write(text: str, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")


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
