"""The kinds of figure of one stock. Their charts are the report's."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from shoal.errors import InputError, suggestion
from shoal.flags.registry import REGISTRY
from shoal.plots.figures import chart_figure
from shoal.policy.tables.kobe import quadrant_chances
from shoal.report.charts.marks import Axis, Chart, Points, Rule
from shoal.report.facts import stock_status
from shoal.report.lookup import Lookup
from shoal.report.render import blocks
from shoal.report.results import Results, without_data
from shoal.report.sections.stock.check_charts import check_charts
from shoal.report.sections.stock.fits import index_fits
from shoal.report.sections.stock.history import YEAR, Histories, catch_marks
from shoal.report.sections.stock.priors import PriorFigures
from shoal.report.vocabulary import label
from shoal.stocks.result import StockFit, StockFits
from shoal.stocks.summaries import yearly_status, yearly_tables

_CHECKS = {"residuals": "runs_test", "retrospective": "retrospective", "hindcast": "hindcast"}


def plot_fit(fit: StockFit, kind: str | None) -> Figure:
    """The figure that `StockFit.plot` describes."""
    fits = StockFits({fit.species: fit})
    tables = fits.tables
    if fit.posterior and "production_curve" not in tables:  # stored by an earlier release
        curve = yearly_tables(fit.posterior, fit.series)["production_curve"]
        tables["production_curve"] = curve.assign(species=fit.species)
    return plot_stock(without_data(tables, fits), fit.species, kind)


def plot_stock(results: Results, species: str, kind: str | None, remark: str = "") -> Figure:
    """One stock of the results. `remark` follows its name."""
    fit = results.fits[species]
    kind = kind or ("trajectory" if fit.posterior else "data")
    if kind not in KINDS:
        raise InputError(f"plot: unknown kind '{kind}'. {suggestion(str(kind), KINDS)}")
    title = "\n".join([species + remark, *_warnings(fit)])
    if (fit.posterior or kind == "data") and (charts := _CHARTS[kind](results, species)):
        return chart_figure(charts, title)
    raise InputError(f"{species}: there is no '{kind}' plot. {_why_none(fit, kind)}")


def _warnings(fit: StockFit) -> list[str]:
    """A figure travels without its flags, so it carries those that make it unusable."""
    kinds = (REGISTRY[flag.flag] for flag in fit.flags if flag.flag in REGISTRY)
    return list(dict.fromkeys(kind.meaning for kind in kinds if kind.weight == "fail"))


def _why_none(fit: StockFit, kind: str) -> str:
    if fit.job.outside:
        return "An outside assessment has only trajectory, kobe, production and data."
    if fit.posterior is None:
        return "The fit has no posterior. Fit it by MCMC, and read its flags if that failed."
    checks = fit.tables["diagnostics"]
    said = checks.loc[checks["check"] == _CHECKS.get(kind), "message"]
    return " ".join(said) or "Fit it with diagnostics.enabled."


def _kobe(results: Results, species: str) -> list[Chart]:
    """A fit by itself has no table of chances."""
    fit = results.fits[species]
    if fit.posterior and "kobe_status" not in results.tables:
        status = yearly_status(fit.posterior, fit.series)
        chances = quadrant_chances(status["b_over_bmsy"][:, -2], status["f_over_fmsy"][:, -1])
        row = pd.DataFrame({"species": [species]} | {f"p_{q}": [p] for q, p in chances.items()})
        results = replace(results, tables={**results.tables, "kobe_status": row})
    figure = Histories(results).kobe(species, "")
    return [replace(chart, title=figure.reading) for chart in figure.charts]


def _first_charts(found: Iterable[blocks.Block]) -> list[Chart]:
    return next((list(each.charts) for each in found if isinstance(each, blocks.Figure)), [])


def _trajectory(results: Results, species: str) -> list[Chart]:
    """Without the report's line for the biomass limit, which a fit does not know."""
    figure = Histories(results).trajectories(species, "", stock_status(results)[species])
    limit = results.settings.policy.biomass_limit
    return [
        replace(
            chart, marks=[m for m in chart.marks if not (isinstance(m, Rule) and m.y == limit < 1)]
        )
        for chart in figure.charts
    ]


def _fit(results: Results, species: str) -> list[Chart]:
    return _first_charts(index_fits(species, "", Lookup(results, "index_fits", "species", "index")))


def _production(results: Results, species: str) -> list[Chart]:
    return _first_charts(Histories(results).production(species, "", stock_status(results)[species]))


def _priors(results: Results, species: str) -> list[Chart]:
    return _first_charts(PriorFigures(results).blocks(species, ""))


def _check(check: str, results: Results, species: str) -> list[Chart]:
    curves = Lookup(results, "diagnostic_series", "species", "check", "panel", "series")
    panels = {
        panel: {
            series: curves.rows(species, check, panel, series)
            for series in curves.under(species, check, panel)
        }
        for panel in curves.under(species, check)
    }
    return check_charts(results, check, panels)


def _retrospective(results: Results, species: str) -> list[Chart]:
    """Each panel under its Mohn's rho, where the fit has the table of peels."""
    charts, tables = _check("retrospective", results, species), results.fits[species].tables
    if "retrospective" not in tables:
        return charts
    rho = tables["retrospective"].groupby("quantity")["relative_difference"].mean()
    titles = {label(results, str(name)): f"Mohn's rho {value:+.2f}" for name, value in rho.items()}
    return [replace(chart, title=titles.get(chart.y.label, "")) for chart in charts]


def _data(results: Results, species: str) -> list[Chart]:
    series = results.fits[species].series
    return [Chart(YEAR, Axis(label(results, "catch")), catch_marks(series))] + [
        Chart(YEAR, Axis("Index, in its own units"), [Points(each.years, each.values)], each.name)
        for each in series.indices
    ]


_CHARTS: dict[str, Callable[[Results, str], list[Chart]]] = {
    "kobe": _kobe,
    "trajectory": _trajectory,
    "fit": _fit,
    "residuals": partial(_check, _CHECKS["residuals"]),
    "production": _production,
    "priors": _priors,
    "retrospective": _retrospective,
    "hindcast": partial(_check, _CHECKS["hindcast"]),
    "data": _data,
}
KINDS = tuple(_CHARTS)
