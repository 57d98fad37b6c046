"""The kinds of figure of a whole fishery."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from shoal.errors import InputError, suggestion
from shoal.plots import stock
from shoal.plots.figures import chart_figure
from shoal.policy.catalogue import policy_title
from shoal.policy.verdict.verdict import read_verdicts
from shoal.report.charts.kobe import kobe_points
from shoal.report.charts.marks import (
    BLUE,
    COLOURS,
    GREEN,
    VERMILION,
    Axis,
    Chart,
    Mark,
    Points,
    Rule,
    forest,
)
from shoal.report.facts import EffortAdvice
from shoal.report.lookup import Lookup, band_line
from shoal.report.results import Results
from shoal.report.sections.stock.history import YEAR
from shoal.report.vocabulary import label

MAX_PANELS = 40
_BAND = ["estimate", "lower", "upper"]
_STRATEGIES = ("transition", "status_quo", "no_fishing")


def plot_results(results: Results, kind: str | None, species: str | None) -> Figure:
    """The figure that `Results.plot` describes."""
    is_simulated = any(flag.flag == "simulated_data" for flag in results.flags)
    remark = " (simulated data)" if is_simulated else ""
    if kind is not None and kind not in KINDS:
        raise InputError(f"plot: unknown kind '{kind}'. {suggestion(str(kind), KINDS)}")
    if species is None and len(results.fits) == 1 and kind in (None, *stock.KINDS):
        (species,) = results.fits
    if species is not None:
        return _plot_stock(results, kind, species, remark)
    kind, title = kind or "status", (results.settings.title or "All stocks") + remark
    if kind not in ("kobe", *_CHARTS):
        raise InputError(f"plot: '{kind}' is of one stock. Name it, as in species='NAME'.")
    if (status := _status(results)).empty:
        raise InputError("plot: no stock has a posterior. The results' flags say why.")
    if kind == "kobe":
        medians = status["estimate"].unstack().sort_values("b_over_bmsy")
        b, f = medians[["b_over_bmsy", "f_over_fmsy"]].to_numpy().T
        return chart_figure([kobe_points(list(medians.index), b, f)], title)
    if not (charts := _CHARTS[kind](results)):
        raise InputError(f"plot: '{kind}' needs effort data, and these results have none.")
    if len(charts) > MAX_PANELS:
        raise InputError(
            f"plot: '{kind}' would have {len(charts)} panels, and the limit is {MAX_PANELS}. "
            "Name a species, or plot 'status'."
        )
    return chart_figure(charts, title)


def _plot_stock(results: Results, kind: str | None, species: str, remark: str) -> Figure:
    if species not in results.fits:
        raise InputError(f"plot: no fit of '{species}'. {suggestion(str(species), results.fits)}")
    if kind in (None, *stock.KINDS):
        return stock.plot_stock(results, species, kind, remark)
    charts = [chart for chart in _projections(results) if chart.title == species]
    if kind == "projections" and charts:
        return chart_figure([replace(charts[0], title="")], species + remark)
    raise InputError(f"plot: {species} has no '{kind}' plot of its own. Leave out the species.")


def _status(results: Results) -> pd.DataFrame:
    """Rows by species and quantity."""
    table = results.tables["parameters"]
    is_status = table["quantity"].isin(["b_over_bmsy", "f_over_fmsy"])
    rows = table[is_status & table["method"].isin(["mcmc", "outside"])]
    return rows.set_index(["species", "quantity"])[_BAND]


def _status_charts(results: Results) -> list[Chart]:
    status = _status(results)
    b, f = (status.xs(name, level="quantity") for name in ("b_over_bmsy", "f_over_fmsy"))
    names = list(b["estimate"].sort_values().index)
    return [
        forest(Axis("B/Bmsy, with 95% band"), names, b.loc[names], [Rule(x=1)]),
        forest(Axis("F/Fmsy, with 95% band"), names, f.loc[names], [Rule(x=1)]),
    ]


def _trajectories(results: Results) -> list[Chart]:
    paths = Lookup(results, "trajectories", "quantity", "species")
    return [
        Chart(
            YEAR,
            Axis("B/Bmsy"),
            [band_line(paths.rows("b_over_bmsy", name), "year"), Rule(y=1)],
            name,
        )
        for name in paths.under("b_over_bmsy")
    ]


def _advice(results: Results) -> list[Chart]:
    """A stock with no recent catch has no change to show."""
    verdicts = {name: each for name, each in read_verdicts(results.tables).items() if name}
    change = np.array([v.advised / v.recent - 1 if v.recent else np.nan for v in verdicts.values()])
    is_weak, rows = np.array([not v.can_advise for v in verdicts.values()]), np.arange(len(change))
    kinds = (
        (~is_weak, "Advised", BLUE),
        (is_weak, "Precautionary: the evidence is weak", VERMILION),
    )
    marks: list[Mark] = [
        Points(change[own], rows[own], (0 * change[own], change[own]), None, title, colour)
        for own, title, colour in kinds
        if own.any()
    ]
    year = max(each.year for each in verdicts.values())
    axis = Axis(f"Advised catch in {year}, against recent catch", "percent")
    return [Chart(axis, Axis("", names=list(verdicts)), [Rule(x=0), *marks])]


def _projections(results: Results) -> list[Chart]:
    """Only the first strategy has its band, since several would hide each other."""
    paths, charts = Lookup(results, "projections", "quantity", "species", "strategy"), []
    for species in paths.under("b_over_bmsy"):
        marks: list[Mark] = []
        for strategy, colour in zip(_STRATEGIES, COLOURS, strict=False):
            if paths.has("b_over_bmsy", species, strategy):
                rows, title = paths.rows("b_over_bmsy", species, strategy), policy_title(strategy)
                line = band_line(rows, "year", f"{title}, with 95% band", colour)
                marks.append(replace(line, lower=None, upper=None, label=title) if marks else line)
        charts.append(Chart(YEAR, Axis("B/Bmsy"), [*marks, Rule(y=1)], species))
    return charts


def _effort(results: Results) -> list[Chart]:
    curves, rules = (
        Lookup(results, "effort_curves", "species", "quantity"),
        [Rule(x=1, label="Today")],
    )
    if decision := EffortAdvice.of(results):
        rules.append(Rule(x=decision.advised, label="Advised", colour=GREEN))
    return [
        Chart(
            Axis(label(results, "effort_multiple")),
            Axis(label(results, quantity)),
            [band_line(curves.rows("", quantity), "effort_multiple"), *rules],
            "In the long run",
        )
        for quantity in ("catch", "profit")
        if curves.has("", quantity)
    ]


_CHARTS: dict[str, Callable[[Results], list[Chart]]] = {
    "status": _status_charts,
    "trajectory": _trajectories,
    "advice": _advice,
    "projections": _projections,
    "effort": _effort,
}
KINDS = tuple(dict.fromkeys([*_CHARTS, *stock.KINDS]))
