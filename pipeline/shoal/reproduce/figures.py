"""What the redrawn figures have in common."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shoal.arrays import Floats
from shoal.files import replacing

# From Okabe and Ito's palette, which is safe for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7")


def panels(
    title: str, rows: int = 1, columns: int = 1, width: float = 5.0
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row; `width` is that of one, in inches."""
    figure = Figure(figsize=(width * columns, 3.8 * rows + 0.5), layout="constrained")
    figure.suptitle(title)
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def deviation_bars(
    axes: Axes, names: Sequence[str], series: Mapping[str, Floats], label: str
) -> None:
    """Each species' deviation in percent, with one bar for each series."""
    places, height = np.arange(len(names)), 0.8 / len(series)
    for at, (name, values) in enumerate(series.items()):
        axes.barh(places + (at + 0.5) * height - 0.4, values, height, color=COLOURS[at], label=name)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(yticks=places, yticklabels=names, xlabel=label)
    axes.invert_yaxis()


def save(figure: Figure, folder: Path, name: str) -> None:
    """Write NAME.png and NAME.pdf, the same bytes each time."""
    for suffix, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
        with replacing(folder / f"{name}.{suffix}") as draft:
            figure.savefig(draft, format=suffix, dpi=150, metadata=metadata)
