"""Charts that need matplotlib, as SVG for a page and as files. It is slow to import."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import style
from matplotlib.figure import Figure

from shoal.report.charts.kobe import KobePoints, KobeTrack
from shoal.report.charts.marks import GREY, INK

DOTS_PER_INCH = 300
# In points, so that text is as large as in the small panels beside it.
WIDTH, HEIGHT, KEY_ROW, LEFT, BOTTOM, MARGIN = 244.0, 236.0, 11.0, 36.0, 32.0, 10.0
_STYLE = {
    "font.size": 8,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # TrueType in place of Type 3, which journals refuse
    "lines.scale_dashes": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}
_NOT_FOR_A_PAGE = re.compile(r'<defs>\s*<style.*?</defs>|(?<=<g) id="[\w.]+"', re.DOTALL)
_FONTS = re.compile(r"'DejaVu Sans'[^;\"<>]*")


@contextmanager
def house_style(salt: str = "") -> Iterator[None]:
    """Shoal's style, whatever the user's own. `salt` sets the identifiers in an SVG."""
    with style.context(["default", _STYLE, {"svg.hashsalt": salt}]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box; the SVG file has it right.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def save_undated(figure: Figure, path: Path) -> None:
    """Write a PDF or PNG whose bytes do not depend on the day."""
    undated = {"CreationDate": None} if path.suffix == ".pdf" else None
    figure.savefig(path, dpi=DOTS_PER_INCH, metadata=undated)


def plot(
    chart: KobeTrack | KobePoints, name: str, stamp: str, paths: list[Path]
) -> tuple[float, float, str]:
    """Save the chart to each path, and return its width, height and SVG elements."""
    below = KEY_ROW * (chart.key_rows + bool(stamp) + 0.5 * bool(chart.key_rows))
    height = HEIGHT + below
    with house_style(name):
        figure = Figure(figsize=(WIDTH / 72, height / 72))
        size = (WIDTH - LEFT - MARGIN) / WIDTH, (HEIGHT - BOTTOM - MARGIN) / height
        axes = figure.add_axes((LEFT / WIDTH, (BOTTOM + below) / height, *size))
        # Labels at fixed places save laying out the ticks several times.
        axes.xaxis.set_label_coords(0.5, -0.1)
        axes.yaxis.set_label_coords(-0.125, 0.5)
        axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
        axes.set_title("", y=1)
        chart.draw(axes)
        if stamp:
            figure.text(0.02, 3 / height, stamp, fontweight="bold")
        figure.savefig(text := io.StringIO(), format="svg")
        for path in paths:
            save_undated(figure, path)
    elements = text.getvalue().partition("</metadata>")[2].rpartition("</svg>")[0]
    elements = _FONTS.sub("Helvetica, Arial, sans-serif", _NOT_FOR_A_PAGE.sub("", elements))
    return WIDTH, height, " ".join(elements.replace("xlink:href", "href").split())
