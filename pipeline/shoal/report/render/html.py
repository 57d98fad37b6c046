"""Sections as one self-contained page."""

from collections.abc import Callable, Sequence
from functools import cache

import jinja2

from shoal.report.charts import svg
from shoal.report.render.blocks import Figure, Section
from shoal.report.render.drawings import Drawing

REPORT, SHEET = "report.html", "advice.html"


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("shoal.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["elements"] = svg.elements
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def render_page(
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    draw: Callable[[Figure], Drawing] = Drawing.of,
    sheet: str = "",
) -> str:
    """The page, which needs no other file and no network.

    `draw` is called once for each figure. `sheet` is the address of an advice sheet, if any.
    """
    page = {"title": title, "subtitle": subtitle, "sections": sections}
    return _render("page.html", **page, draw=draw, sheet=sheet, report="")


def render_sheet(title: str, kind: str, subtitle: str, sections: Sequence[Section]) -> str:
    """The advice sheet, whose links lead to the report beside it. `kind` stands over the title."""
    page = {"title": title, "subtitle": subtitle, "sections": sections}
    return _render("sheet.html", **page, kind=kind, draw=Drawing.of, report=REPORT)


def _render(template: str, **values: object) -> str:
    return _templates().get_template(template).render(svg_style=svg.STYLE, **values)
