"""How each diagnostic check is named, explained and drawn."""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

from shoal.report.charts.marks import (
    BLUE,
    COLOURS,
    DASHES,
    INK,
    VERMILION,
    Axis,
    Chart,
    Line,
    Mark,
    Points,
    Rule,
    forest,
)
from shoal.report.lookup import Columns
from shoal.report.results import Results
from shoal.report.vocabulary import label, short_label

Curves = dict[str, Columns]
YEAR = Axis("Year", "year")


def _lines(curves: Curves, name: Callable[[str], str] = str.capitalize) -> list[Mark]:
    """Lines that differ in dash as well as in colour."""
    styles = zip(curves.items(), cycle(COLOURS), cycle(DASHES), strict=False)
    return [
        Line(rows["x"], rows["y"], label=name(series), colour=colour, dash=dash)
        for (series, rows), colour, dash in styles
    ]


def _convergence(results: Results, panel: str, curves: Curves) -> Chart:
    styles = zip(curves.items(), cycle(COLOURS), cycle(DASHES), strict=False)
    marks = [
        Line(rows["x"], rows["y"], rows["lower"], rows["upper"], series.capitalize(), colour, dash)
        for (series, rows), colour, dash in styles
    ]
    return Chart(Axis("Step after warm-up"), Axis(label(results, panel), "log"), marks)


def _runs(results: Results, panel: str, curves: Curves) -> Chart:
    (rows,) = curves.values()
    marks: list[Mark] = [Rule(y=0), Points(rows["x"], rows["y"], y_band=(0 * rows["y"], rows["y"]))]
    return Chart(YEAR, Axis("Residual (log scale)"), marks, panel)


def _one_step(results: Results, panel: str, curves: Curves) -> Chart:
    return replace(_runs(results, panel, curves), y=Axis("Residual (SD)"))


def _predictive(results: Results, panel: str, curves: Curves) -> Chart:
    (rows,) = curves.values()
    marks = [
        Line(rows["x"], rows["y"], rows["lower"], rows["upper"], "Residuals and 95% band"),
        Line(rows["x"], rows["x"], label="As the model assumes", colour=INK, dash="dashed"),
    ]
    return Chart(Axis("Normal quantile (SD)"), Axis("Sorted residual (SD)"), marks)


def _trend(results: Results, panel: str, curves: Curves) -> Chart:
    (rows,) = curves.values()
    line = Line(rows["x"], rows["y"], rows["lower"], rows["upper"], "Median and 95% band")
    return Chart(YEAR, Axis("Process error (log scale)"), [line, Rule(y=0)])


def _retrospective(results: Results, panel: str, curves: Curves) -> Chart:
    marks = _lines(curves, lambda name: name[0].upper() + name[1:])
    name, full = next(iter(curves.items()))
    marks[0] = Line(full["x"], full["y"], full["lower"], full["upper"], name.capitalize())
    return Chart(YEAR, Axis(label(results, panel)), marks)


def _hindcast(results: Results, panel: str, curves: Curves) -> Chart:
    observed, forecast = curves["observed"], curves["forecast"]
    marks: list[Mark] = [
        Line(observed["x"], observed["y"], label="Observed", colour=INK),
        Points(forecast["x"], forecast["y"], label="Forecast without that year", colour=VERMILION),
    ]
    return Chart(YEAR, Axis("Index, in its own units"), marks, panel)


def _sensitivity(results: Results, panel: str, curves: Curves) -> Chart:
    y = Axis(f"Change in {short_label(panel)}", "percent")
    marks = _lines(curves, lambda name: f"Prior on {short_label(name).replace('_', ' ')}")
    return Chart(Axis("Shift of the prior (SD)"), y, marks)


def _profile(results: Results, panel: str, curves: Curves) -> Chart:
    (rows,) = curves.values()
    allowed = float(rows["upper"][0])
    marks: list[Mark] = [
        Line(rows["x"], rows["y"], label="Profile", colour=BLUE),
        Rule(y=allowed, label="95% interval: under this line", colour=VERMILION),
    ]
    y = Axis("Loss of log likelihood", low=-allowed / 10, high=4 * allowed)
    return Chart(Axis(label(results, panel), "log"), y, marks)


def _widths(results: Results, panel: str, curves: Curves) -> Chart:
    bands = [(rows["y"][0], rows["lower"][0], rows["upper"][0]) for rows in curves.values()]
    guides = [Rule(x=10**side, label="A factor of ten apart") for side in (-0.5, 0.5)]
    axis = Axis("95% interval over its median", "log")
    return forest(axis, list(map(short_label, curves)), bands, guides)


def _any_other(results: Results, panel: str, curves: Curves) -> Chart:
    return Chart(Axis("", from_zero=False), Axis(panel), _lines(curves))


class CheckChart(NamedTuple):
    """`chart` draws one panel from its curves by name."""

    title: str
    question: str
    chart: Callable[[Results, str, Curves], Chart]


CHECKS = {
    "convergence": CheckChart(
        "Convergence", "Do independent samplers agree, with enough draws?", _convergence
    ),
    "runs_test": CheckChart("Residual runs", "Do residuals stay on one side for years?", _runs),
    "one_step_residuals": CheckChart(
        "One-step residuals", "Are the errors of one-year forecasts random?", _one_step
    ),
    "posterior_predictive": CheckChart(
        "Predictive check", "Do simulated indices look like the real ones?", _predictive
    ),
    "process_trend": CheckChart(
        "Process trend", "Has productivity drifted over the years?", _trend
    ),
    "retrospective": CheckChart(
        "Retrospective", "Have new years of data revised the stock one way?", _retrospective
    ),
    "hindcast": CheckChart(
        "Hindcast", "Does the model forecast better than repeating the last value?", _hindcast
    ),
    "prior_sensitivity": CheckChart(
        "Prior sensitivity", "Would a slightly different prior change the result?", _sensitivity
    ),
    "index_influence": CheckChart(
        "Index influence", "Would leaving out one index change the result?", _retrospective
    ),
    "likelihood_profiles": CheckChart(
        "Likelihood profiles", "Do the data alone put limits on r and K?", _profile
    ),
    "interval_width": CheckChart("Interval width", "Does a band span a factor of ten?", _widths),
}


def check_charts(results: Results, check: str, panels: dict[str, Curves]) -> list[Chart]:
    """A chart for each panel of a check."""
    chart = CHECKS[check].chart if check in CHECKS else _any_other
    return [chart(results, panel, curves) for panel, curves in panels.items()]
