"""Each figure drawn once, for both the page and its file."""

from dataclasses import dataclass

from shoal.report.charts import svg
from shoal.report.charts.layout import draw
from shoal.report.charts.scene import MILLIMETRES_PER_PIXEL, Scene, SceneGrid
from shoal.report.charts.sheet import arrange, columns_for, legend, remark
from shoal.report.render.blocks import Figure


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
        wide, high = width * MILLIMETRES_PER_PIXEL, height * MILLIMETRES_PER_PIXEL
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
            f'width="{wide:.0f}mm" height="{high:.0f}mm" {svg.STYLE}>\n'
            f"<title>{svg.escaped(self.figure.title)}</title>\n"
            f"<desc>{svg.escaped(self.figure.reading)}</desc>\n"
            f'<rect width="100%" height="100%" fill="#fff"/>\n{groups}\n</svg>\n'
        )
