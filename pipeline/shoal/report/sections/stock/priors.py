"""What a stock's priors and growth models contribute."""

from collections.abc import Iterator

import numpy as np

from shoal.report.charts.marks import GREY, Axis, Chart, Line, Mark, Rule, forest
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Block, Figure, Table
from shoal.report.render.digits import NO_VALUE, rounded
from shoal.report.results import Results
from shoal.report.vocabulary import label, short_label
from shoal.wording import listed

_TOLD = ("r", "fmsy", "K", "mean_f_over_fmsy")


class PriorFigures:
    """The figures and tables of any one stock."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._densities = Lookup(results, "prior_posterior", "species", "quantity")
        self._models = Lookup(results, "growth_models", "species")

    def blocks(self, species: str, folder: str) -> Iterator[Block]:
        """Priors against posteriors, and the growth models compared."""
        yield from _priors(self._results, species, folder, self._densities)
        yield from _growth_models(self._results, species, folder, self._models)


def _priors(results: Results, species: str, folder: str, densities: Lookup) -> Iterator[Figure]:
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
        reading = _what_the_data_add(species, densities)
        yield Figure(f"{folder}/priors", f"Priors and posteriors, {species}", reading, charts)


def _what_the_data_add(species: str, densities: Lookup) -> str:
    estimates = []
    for name in (name for name in _TOLD if densities.has(species, name)):
        rows = densities.rows(species, name)
        logs = np.log(rows["value"])
        # The grid need not hold the whole prior, so the overlap is taken against the posterior.
        shared, whole = (
            np.trapezoid(density, logs)
            for density in (np.minimum(rows["prior"], rows["posterior"]), rows["posterior"])
        )
        estimates.append(f"{shared / whole:.0%} for {short_label(name)}")
    if not estimates:
        return "Growth and size are fixed, so the data inform only the other parameters."
    return f"The more the two overlap, the less the data have added: {listed(estimates)}."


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
