"""Writing the report."""

from pathlib import Path

from shoal.files import replacing
from shoal.report.html import render_page
from shoal.report.results import Results
from shoal.report.sections import advice

# In the order of the page.
SECTIONS = (
    advice.section,
    # changes.section
    # interactions.section
)


def write_report(results: Results, folder: str | Path) -> Path:
    """Write report.html, tables.xlsx and figures/ into a folder, and return the page's path."""
    path = Path(folder) / "report.html"
    sections = [section for build in SECTIONS if (section := build(results))]
    page = render_page(results.settings.title or "Fishery assessment", "", sections)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", newline="\n")
    return path
