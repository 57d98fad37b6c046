"""Long-run results against effort."""

import numpy as np

from shoal.report.charts.marks import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    Axis,
    Chart,
    Dash,
    Line,
    Mark,
    Region,
    Rule,
)
from shoal.report.facts import EffortAdvice
from shoal.report.lookup import Columns, Lookup, band_line
from shoal.report.results import Results
from shoal.report.vocabulary import label


class EffortCharts:
    """Charts that share their effort axis, which ends at `reach` times today's if that is set."""

    def __init__(self, results: Results, decision: EffortAdvice, reach: float = np.inf) -> None:
        self._results, self._decision, self._reach = results, decision, reach
        self._curves = Lookup(results, "effort_curves", "species", "quantity")

    def has(self, quantity: str) -> bool:
        """Whether the fishery has this quantity."""
        return self._curves.has("", quantity)

    def rows(self, quantity: str, species: str = "") -> Columns:
        """The rows within reach."""
        rows = self._curves.rows(species, quantity)
        is_shown = rows["effort_multiple"] <= self._reach
        return {name: values[is_shown] for name, values in rows.items()}

    def amount(self, quantity: str, species: str = "") -> Chart:
        """A quantity with its band. The fishery's catch and profit also show their means."""
        rows = self.rows(quantity, species)
        marks: list[Mark] = [band_line(rows, "effort_multiple")]
        if not species and quantity in ("catch", "profit"):
            marks.append(Line(rows["effort_multiple"], rows["mean"], label="Mean", dash="dashed"))
        if quantity == "b_over_bmsy":
            marks.append(limit_line(self._results))
        low = deepest_loss_shown(np.r_[rows["lower"], rows["upper"]])
        return self._chart(Axis(label(self._results, quantity), low=low), marks)

    def risks(self, species: str = "") -> Chart:
        """The chances of low biomass, for one species or for any."""
        styles: dict[str, tuple[str, str, Dash]] = {
            "p_overharvested": ("Under Bmsy", ORANGE, "dashed"),
            "p_under_limit": ("Under the limit", VERMILION, "solid"),
            "p_lost": ("Collapsed", INK, "dotted"),
        }
        marks: list[Mark] = []
        for quantity, (name, colour, dash) in styles.items():
            rows = self.rows(quantity, species)
            marks.append(
                Line(rows["effort_multiple"], rows["estimate"], None, None, name, colour, dash)
            )
        is_one = species or len(self._results.fits) == 1
        title = "Chance" if is_one else "Chance for at least one species"
        return self._chart(Axis(title, "percent", 0, 1.02), marks)

    def _chart(self, y: Axis, marks: list[Mark]) -> Chart:
        decision = self._decision
        guides: list[Mark] = [
            Region(x=(decision.lowest, decision.highest), label="Efforts observed"),
            Rule(x=1.0, label="Today", colour=GREY, dash="solid"),
            Rule(x=decision.advised, label="Advised", colour=GREEN),
        ]
        return Chart(Axis(label(self._results, "effort_multiple")), y, [*guides, *marks])


def deepest_loss_shown(values: np.ndarray) -> float | None:
    """Where to end an axis on which great losses would squeeze the profits out of sight."""
    known = values[np.isfinite(values)]
    top, bottom = known.max(initial=0.0), known.min(initial=0.0)
    return -top / 2 if 0 < top < -2 * bottom else None


def limit_line(results: Results, title: str = "") -> Rule:
    """The biomass limit, on an axis of B/Bmsy."""
    limit = results.settings.policy.biomass_limit
    return Rule(y=limit, label=title or f"Limit ({limit:g} Bmsy)", colour=VERMILION, dash="dotted")
