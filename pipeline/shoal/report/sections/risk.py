"""Risk: what aversion to it changes, and which uncertainty costs most."""

from collections.abc import Iterator

import numpy as np

from shoal.report.charts.marks import (
    BLUE,
    GREEN,
    INK,
    SKY,
    VERMILION,
    Axis,
    Chart,
    Line,
    Mark,
    Points,
    Rule,
)
from shoal.report.facts import EffortAdvice, fitted_stocks, reference_points
from shoal.report.grids import grid, species_rows
from shoal.report.lookup import Lookup, band_line
from shoal.report.render.blocks import Block, Figure, Heading, Link, Section, Text
from shoal.report.render.digits import exact
from shoal.report.results import Results
from shoal.report.sections.parts.sliders import aversion_slider
from shoal.report.vocabulary import amount, label

LEVEL = "relative_risk_aversion"
_OF_SHAPE = ("area", "centroid_distance")
_SPOKES = {"simpson": "Diversity", "not_overharvested": "Not over-\nharvested"}


def section(results: Results) -> Section | None:
    """Risk aversion needs a spread of costs or prices; the value of information, effort alone."""
    decision = EffortAdvice.of(results)
    if decision is None:
        return None
    blocks = [*_aversion(results, decision), *_information(results, decision)]
    return Section(
        "risk", "Risk", blocks, "the theory of risk aversion, and the value of knowing more"
    )


def _aversion(results: Results, decision: EffortAdvice) -> Iterator[Block]:
    path = Lookup(results, "risk_path", "species", "quantity")
    if not path:
        return
    level = reference_points(results)("risk_averse_mmey", "", LEVEL).estimate
    slider = aversion_slider(results, decision, level)
    source = "costs and prices" if results.settings.policy.price_risk else "costs"
    yield Text(
        f"Profit swings from year to year with {source}. A risk-averse owner gives up some "
        "expected profit to narrow those swings. At a relative risk aversion of 2, today's profit "
        f"is worth one standard deviation less than its mean. This report uses {exact(level)}. "
        "Results here are those of each draw's own optimum, which is theory and not advice.",
        links=[Link("The one effort for the risk-averse", "#long-run")],
    )
    yield Heading("Try a risk aversion")
    yield slider
    yield Heading("From neutral to very averse")
    yield _path(results, path, level, slider.start)
    yield _frontier(results, path, slider.start)
    thresholds = Lookup(results, "risk_thresholds", "species", "quantity")
    yield from _radar(results, thresholds, slider.start)
    rows = species_rows(list(fitted_stocks(results)), "All species")
    yield grid(
        results,
        "The risk aversion that protects each species",
        thresholds,
        rows,
        ("relative_lambda_sus", "lambda_sus", "relative_lambda_eff", "lambda_eff"),
        heading="Species",
        note="Zero means that none is needed, and no limit that no risk aversion is enough. A "
        "species is economically overexploited when it is under the biomass of its own MEY.",
    )


def _against_level(results: Results, values: Lookup, key: tuple[str, ...], level: float) -> Chart:
    rows = values.rows(*key)
    rows = {name: column[rows[LEVEL] > 0] for name, column in rows.items()}
    marks: list[Mark] = [band_line(rows, LEVEL), Rule(x=level, label="This report", colour=GREEN)]
    return Chart(Axis(label(results, LEVEL), "log"), Axis(label(results, key[-1])), marks)


def _path(results: Results, path: Lookup, level: float, at: int) -> Figure:
    quantities = ["effort_multiple", "profit", "catch", "profit_sd"]
    if len(results.fits) > 1:
        quantities += ["species_overharvested", "simpson"]
    efforts, levels = path.each("", "effort_multiple"), path.rows("", "effort_multiple")[LEVEL]
    reading = (
        f"Median effort goes from {efforts[0].cell.text} times today's when neutral to "
        f"{efforts[at].cell.text} at {exact(level)}, and to {efforts[-1].cell.text} at "
        f"{exact(levels[-1])}."
    )
    charts = [_against_level(results, path, ("", quantity), level) for quantity in quantities]
    return Figure("risk-path", "The mean-variance optimum against risk aversion", reading, charts)


def _frontier(results: Results, path: Lookup, at: int) -> Figure:
    profit, spread = (path.rows("", quantity) for quantity in ("profit", "profit_sd"))
    x, y = spread["estimate"], profit["estimate"]
    marks: list[Mark] = [
        Points(
            x, y, y_band=(profit["lower"], profit["upper"]), label="Median and 95% band", colour=SKY
        ),
        Points(x[0], y[0], label="Neutral", colour=INK),
        Points(x[at], y[at], label="This report", colour=VERMILION),
    ]
    reading = "In the median draw fishing does not pay, so there is nothing to trade."
    if x[0] > 0 and y[0] > 0:
        reading = (
            f"By the medians, this report's risk aversion gives up {1 - y[at] / y[0]:.0%} of the "
            f"profit to remove {1 - x[at] / x[0]:.0%} of its standard deviation."
        )
    chart = Chart(Axis(label(results, "profit_sd")), Axis(label(results, "profit")), marks)
    return Figure("frontier", "Mean-variance frontier", reading, [chart])


def _radar(results: Results, thresholds: Lookup, at: int) -> Iterator[Block]:
    radar = Lookup(results, "radar", "quantity")
    levels = radar.rows("area")[LEVEL]
    axes = [name for name in radar.under() if name not in _OF_SHAPE]
    scores = np.array([radar.rows(axis)["estimate"] for axis in axes]).T
    if np.isnan(scores).all():
        yield Text("The radar chart is undefined, since profit has no variance in any draw.")
        return
    area, balance = (thresholds("", f"relative_best_{aim}_lambda") for aim in ("area", "balance"))
    lines = [
        Line((), scores[0], label="Neutral", colour=INK, dash="dotted"),
        Line((), scores[at], label=f"Risk aversion {exact(levels[at])}", colour=BLUE),
        Line(
            (),
            scores[-1],
            label=f"Risk aversion {exact(levels[-1])}",
            colour=VERMILION,
            dash="dashed",
        ),
    ]
    spokes = [_SPOKES.get(axis, axis.capitalize()) for axis in axes]
    charts = [
        Chart(Axis(""), Axis(""), lines, "Median scores, where the best is 1", spokes),
        *(_against_level(results, radar, (q,), levels[at]) for q in _OF_SHAPE),
    ]
    reading = (
        f"The area is largest at a relative risk aversion of {area.cell}, and the six aims are "
        f"best balanced at {balance.cell}."
    )
    yield Figure("radar", "Six aims together", reading, charts)


def _information(results: Results, decision: EffortAdvice) -> Iterator[Block]:
    values = Lookup(results, "information_value", "species", "quantity")
    gain = f"{decision.aim}_gain"
    stocks = sorted(fitted_stocks(results), key=lambda name: -values(name, gain).estimate)
    unit = "{money} a year" if decision.aim == "profit" else "{catch} a year"
    finding = (
        f"Perfect knowledge would add {amount(results, values('', gain).cell, unit)} to expected "
        f"{decision.aim}, which is the most that any research could be worth by that measure."
    )
    if len(stocks) > 1 and values(stocks[0], gain).estimate > 0:
        finding += f" Of single stocks, {stocks[0]} is worth most: {values(stocks[0], gain).cell}."
    rows = species_rows(stocks, "All stocks")
    table = grid(
        results,
        "The expected value of perfect information",
        values,
        rows,
        ("profit_gain", "profit_gain_share", "catch_gain", "catch_gain_share"),
        heading="Stock known",
    )
    yield Heading("Which uncertainty costs most")
    yield Text(finding)
    yield table
