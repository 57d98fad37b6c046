"""Sections as one self-contained page."""

from collections.abc import Callable, Sequence
from functools import cache

import jinja2

from shoal.report.charts import svg
from shoal.report.render.blocks import Figure, Section
from shoal.report.render.drawings import Drawing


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
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def render_page(
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    draw: Callable[[Figure], Drawing] = Drawing.of,
) -> str:
    """The page, which needs no other file and no network. `draw` is called once for each figure."""
    template = _templates().get_template("page.html")
    return template.render(
        title=title, subtitle=subtitle, sections=sections, draw=draw, svg_style=svg.STYLE
    )
