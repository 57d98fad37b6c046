"""Each figure drawn once, for both the page and its file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from shoal.report.charts import svg
from shoal.report.charts.layout import draw
from shoal.report.charts.scene import MILLIMETRES_PER_PIXEL, Scene, SceneGrid
from shoal.report.charts.sheet import arrange, columns_for, legend, remark
from shoal.report.render.blocks import Figure, Plot


@dataclass(frozen=True)
class Drawing:
    """A figure's panels and the keys of its legend, and the SVG elements of each, in that order."""

    figure: Figure
    panels: list[Scene]
    keys: list[Scene]
    elements: list[str]

    @classmethod
    def of(cls, figure: Figure, stamp: str = "") -> "Drawing":
        """Draw a figure, with any `stamp` after its legend."""
        panels, keys = [draw(chart) for chart in figure.charts], legend(figure.charts)
        keys += [remark(stamp)] if stamp else []
        return cls(figure, panels, keys, [svg.elements(scene) for scene in panels + keys])

    @property
    def columns(self) -> int:
        """How many panels stand side by side where there is room."""
        return columns_for(len(self.panels))

    @property
    def sheet(self) -> SceneGrid:
        """Panels and legend on one sheet."""
        return arrange(self.panels, self.keys)

    def svg_file(self) -> str:
        """The figure as a document of its own."""
        width, height, scenes = self.sheet
        groups = "\n".join(
            f'<g transform="translate({x:.0f} {y:.0f})">{elements}</g>'
            for (x, y, _), elements in zip(scenes, self.elements, strict=True)
        )
        return _document(self.figure, width, height, MILLIMETRES_PER_PIXEL, svg.STYLE, groups)


@dataclass(frozen=True)
class Plotted:
    """A plot's size in points, and its SVG elements."""

    figure: Plot
    width: float
    height: float
    elements: str

    @classmethod
    def of(cls, figure: Plot, stamp: str = "", paths: Sequence[Path] = ()) -> "Plotted":
        """Draw a plot with any `stamp` under it, and save it as PDF or PNG to the `paths`."""
        from shoal.report.charts.plotted import plot  # matplotlib is slow to import

        width, height, elements = plot(figure.chart, figure.name, stamp, list(paths))
        return cls(figure, width, height, svg.well_formed(elements))

    def svg_file(self) -> str:
        """The plot as a document of its own."""
        return _document(self.figure, self.width, self.height, 25.4 / 72, "", self.elements)


def drawn(figure: Figure | Plot) -> Drawing | Plotted:
    """A figure of either kind, for a page alone."""
    return Plotted.of(figure) if isinstance(figure, Plot) else Drawing.of(figure)


def _document(
    figure: Figure | Plot, width: float, height: float, millimetres: float, style: str, body: str
) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'width="{width * millimetres:.0f}mm" height="{height * millimetres:.0f}mm" {style}>\n'
        f"<title>{svg.escaped(figure.title)}</title>\n"
        f"<desc>{svg.escaped(figure.reading)}</desc>\n"
        f'<rect width="100%" height="100%" fill="#fff"/>\n{body}\n</svg>\n'
    )
