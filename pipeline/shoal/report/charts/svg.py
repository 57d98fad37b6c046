"""Scenes as SVG, with plain attributes that drawing programs read as well as browsers."""

import html
import re
from collections.abc import Sequence

from shoal.arrays import Floats
from shoal.report.charts.marks import INK
from shoal.report.charts.scene import (
    DASH_LENGTHS,
    FONT_SIZE,
    Dots,
    Fill,
    Label,
    Scene,
    Shape,
    Stroke,
)

STYLE = (
    f'font-family="Helvetica,Arial,sans-serif" font-size="{FONT_SIZE:g}" fill="{INK}" '
    'text-anchor="middle" stroke-linejoin="round"'
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def well_formed(text: str) -> str:
    """Text with a mark for each character that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)


def escaped(text: str) -> str:
    """Text that is safe in XML."""
    return html.escape(well_formed(text))


def elements(scene: Scene) -> str:
    """The scene's shapes, for an element that has the attributes of STYLE."""
    return "".join(map(_element, scene.shapes))


def _element(shape: Shape) -> str:
    if isinstance(shape, Label):
        return _text(shape)
    if isinstance(shape, Dots):
        return _dots(shape)
    if not len(shape.paths):
        return ""
    if isinstance(shape, Fill):
        return f'<path d="{_path(shape.paths)}" fill="{shape.colour}" opacity="{shape.opacity:g}"/>'
    return _stroke(shape)


def _path(paths: Sequence[Floats]) -> str:
    pattern = "".join("M" + " ".join(["%.1f"] * path.size) for path in paths)
    values = tuple(value for path in paths for value in path.ravel().tolist())
    return (pattern % values).replace(".0", "")


def _stroke(stroke: Stroke) -> str:
    dashes = " ".join(map(str, DASH_LENGTHS[stroke.dash]))
    return (
        f'<path d="{_path(stroke.paths)}" fill="none" stroke="{stroke.colour}" '
        f'stroke-width="{stroke.width:g}"'
        + (f' stroke-dasharray="{dashes}"' if dashes else "")
        + (f' opacity="{stroke.opacity:g}"/>' if stroke.opacity < 1 else "/>")
    )


def _dots(dots: Dots) -> str:
    circles = "".join(
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{dots.radius}"/>' for x, y in dots.centres.tolist()
    )
    fill = "#fff" if dots.is_hollow else dots.colour
    return f'<g fill="{fill}" stroke="{dots.colour}">{circles}</g>'


def _text(label: Label) -> str:
    place = f'x="{label.x:.0f}" y="{label.y:.0f}"'
    if label.is_upright:
        place = f'transform="translate({label.x:.0f} {label.y:.0f}) rotate(-90)"'
    return (
        f"<text {place}"
        + (f' text-anchor="{label.anchor}"' if label.anchor != "middle" else "")
        + (f' fill="{label.colour}"' if label.colour != INK else "")
        + (' font-weight="bold"' if label.is_bold else "")
        + f">{escaped(label.text)}</text>"
    )
