"""Diagnostics: each check's verdict and figure, the priors, and the growth models compared."""

from collections.abc import Iterator

import numpy as np

from shoal.report.charts.marks import GREY, Axis, Chart, Line, Mark, Rule, forest
from shoal.report.facts import fitted_stocks
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import (
    Block,
    Cell,
    Cells,
    Details,
    Figure,
    Heading,
    Items,
    Section,
    Table,
    Text,
    folded,
)
from shoal.report.render.digits import NO_VALUE, banded, rounded
from shoal.report.results import Results
from shoal.report.sections.parts.check_charts import CHECKS, check_charts
from shoal.report.vocabulary import label, plain, short_label
from shoal.stocks.priors.defaults import stock_priors
from shoal.stocks.priors.distributions import log_prior
from shoal.wording import listed

_BADGES = {
    "pass": Cell("pass", tone="pass"),
    "warn": Cell("warn", tone="warn"),
    "fail": Cell("fail", tone="fail"),
    "not_run": Cell("not run", tone="note"),
}


def section(results: Results) -> Section | None:
    """All verdicts at a glance, then each stock. Outside assessments have none."""
    checks = Lookup(results, "diagnostics", "species", "check")
    if not checks:
        return None
    verdicts = {
        species: {name: checks.rows(species, name)["verdict"][0] for name in checks.under(species)}
        for species in checks.under()
    }
    blocks: list[Block] = [_overview(verdicts), _explanations()]
    blocks += [Heading("Each stock")] * (len(verdicts) > 1)
    curves = Lookup(results, "diagnostic_series", "species", "check", "panel", "series")
    densities = Lookup(results, "prior_posterior", "species", "quantity")
    parameters = Lookup(results, "parameters", "species", "method", "quantity")
    models, folders = Lookup(results, "growth_models", "species"), fitted_stocks(results)
    each = []
    for species, own in verdicts.items():
        detail = [
            *_priors(results, species, folders[species], densities, parameters),
            *_growth_models(results, species, folders[species], models),
            *_checks(results, species, folders[species], checks, curves),
        ]
        counts = {verdict: list(own.values()).count(verdict) for verdict in _BADGES}
        remark = ", ".join(f"{n} {_BADGES[verdict].text}" for verdict, n in counts.items() if n)
        each.append(Details(species, detail, remark))
    return Section("diagnostics", "Diagnostics", blocks + folded(each))


def _title(check: str) -> str:
    return CHECKS[check].title if check in CHECKS else plain(check)


def _overview(verdicts: dict[str, dict[str, str]]) -> Table:
    names = list(dict.fromkeys(name for own in verdicts.values() for name in own))
    rows: Cells = [
        [species, *(_BADGES[own.get(name, "not_run")] for name in names)]
        for species, own in verdicts.items()
    ]
    note = "With many stocks and checks, a few warnings arise by chance. Not run is not a pass."
    return Table("Checks of each fit", ["Stock", *map(_title, names)], rows, note)


def _explanations() -> Details:
    items = [Text(check.question, opening=f"{check.title}.") for check in CHECKS.values()]
    return Details("What each check asks", [Items(items)])


def _checks(
    results: Results, species: str, folder: str, checks: Lookup, curves: Lookup
) -> Iterator[Block]:
    for name in checks.under(species):
        row = checks.rows(species, name)
        badge, message = _BADGES[row["verdict"][0]], row["message"][0]
        panels = {
            panel: {
                series: curves.rows(species, name, panel, series)
                for series in curves.under(species, name, panel)
            }
            for panel in curves.under(species, name)
        }
        if panels:
            path, title = f"{folder}/{name.replace('_', '-')}", f"{_title(name)}, {species}"
            yield Figure(path, title, message, check_charts(results, name, panels), badge)
        else:
            verdict = "" if message.startswith("Not run") else f": {badge.text}"
            yield Text(message, opening=f"{_title(name)}{verdict}.")


def _priors(
    results: Results, species: str, folder: str, densities: Lookup, parameters: Lookup
) -> Iterator[Figure]:
    charts = []
    for quantity in densities.under(species):
        rows = densities.rows(species, quantity)
        x, zero = rows["value"], np.zeros(len(rows["value"]))
        marks: list[Mark] = [
            Line(x, rows["prior"], label="Prior", colour=GREY, dash="dashed"),
            Line(x, rows["posterior"], zero, rows["posterior"], "Posterior"),
        ]
        name, _, part = quantity.partition("[")
        axis = Axis(label(results, name), "log")
        charts.append(Chart(axis, Axis("Density of the logarithm"), marks, part[:-1] or " "))
    if charts:
        reading = _what_the_data_add(results, species, densities.under(species), parameters)
        yield Figure(f"{folder}/priors", f"Priors and posteriors, {species}", reading, charts)


def _what_the_data_add(results: Results, species: str, names: list[str], parameters: Lookup) -> str:
    job = results.fits[species].job
    priors, changes = stock_priors(job.series, job.stock, job.stock.growth[0]), []
    for name in (name for name in names if name in ("r", "fmsy", "K")):
        before = banded(*np.exp(log_prior(priors[name]).quantile(np.array([0.5, 0.025, 0.975]))))
        after = parameters(species, "mcmc", name).cell
        changes.append(f"{short_label(name)} from {before} to {after}")
    if not changes:
        return "Growth and size are fixed, so the data inform only the other parameters."
    return f"The data move {', and '.join(changes)}."


def _growth_models(results: Results, species: str, folder: str, models: Lookup) -> Iterator[Block]:
    if not models.has(species):
        return
    rows = models.rows(species)
    behind = rows["log_score"] - rows["log_score"].max()
    quantities = ("msy", "b_over_bmsy", "f_over_fmsy")
    body = [
        [
            growth.title(),
            _or_dash(behind[at]),
            _or_dash(rows["difference_se"][at]),
            _or_dash(rows["mase"][at]),
            f"{rows['weight'][at]:.0%}",
            *(rounded(rows[quantity][at]) for quantity in quantities),
        ]
        for at, growth in enumerate(rows["growth"])
    ]
    worse = list(rows["growth"][behind < -2 * rows["difference_se"]])
    finding = "The withheld years do not tell these models apart."
    if worse:
        finding = f"Prediction is worse by over two standard errors for {listed(worse)}."
    columns = ["Model", "Log score below the best", "Its standard error", "MASE", "Weight"]
    columns += [label(results, quantity) for quantity in quantities]
    if np.isfinite(behind).all():
        bands = behind[:, None] + np.outer(rows["difference_se"], (0, -2, 2))
        axis = Axis("Log score against the best, ± 2 SE")
        chart = forest(axis, [growth.title() for growth in rows["growth"]], bands, [Rule(x=0)])
        yield Figure(
            f"{folder}/growth-models", f"Forecasts by growth model, {species}", finding, [chart]
        )
    note = "All other results pool the models' draws with these weights."
    yield Table(f"Growth models compared, {species}", columns, body, note)


def _or_dash(value: float) -> str:
    return NO_VALUE if np.isnan(value) else rounded(abs(value))
