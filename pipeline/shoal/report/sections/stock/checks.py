"""A stock's diagnostics: each check's verdict and figure, and the figures behind them."""

from collections.abc import Iterator

import numpy as np

from shoal.policy.verdict.verdict import Verdict
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import Badges, Block, Cell, Cells, Details, Figure, Table, Text
from shoal.report.render.digits import NO_VALUE, banded, rounded, signed_percent
from shoal.report.results import Results
from shoal.report.sections.stock.check_charts import CHECKS, check_charts
from shoal.report.vocabulary import label, plain

BADGES = {
    "pass": Cell("pass", tone="pass"),
    "warn": Cell("warn", tone="warn"),
    "fail": Cell("fail", tone="fail"),
    "not_run": Cell("not run", tone="note"),
}
_OF_INDICES = {
    "rmse": "RMSE (log scale)",
    "runs_p": "Runs test (p)",
    "mase": "Hindcast (MASE)",
    "bias_p": "One-step bias (p)",
    "autocorrelation_p": "One-step autocorrelation (p)",
    "normality_p": "One-step normality (p)",
}
_OF_ALTERNATIVES = ("msy", "b_over_bmsy", "f_over_fmsy")


def check_title(check: str) -> str:
    """A check's name for a reader."""
    return CHECKS[check].title if check in CHECKS else plain(check)


class Checks:
    """The diagnostics of any one stock. Outside assessments have none."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._checks = Lookup(results, "diagnostics", "species", "check")
        self._curves = Lookup(results, "diagnostic_series", "species", "check", "panel", "series")
        self._indices = Lookup(results, "index_statistics", "species")
        self._sensitivity = Lookup(results, "sensitivity", "species", "label", "quantity")

    def verdicts(self, species: str) -> dict[str, str]:
        """By check."""
        names = self._checks.under(species)
        return {name: self._checks.rows(species, name)["verdict"][0] for name in names}

    def blocks(self, species: str, folder: str, advice: Verdict | None) -> Iterator[Block]:
        """The verdicts in a line, and all else folded."""
        if not (verdicts := self.verdicts(species)):
            return
        badges = [
            BADGES[verdict]._replace(text=f"{check_title(name)}: {BADGES[verdict].text}")
            for name, verdict in verdicts.items()
            if verdict != "pass"
        ]
        if passed := len(verdicts) - len(badges):
            badges.insert(0, Cell(f"{passed} of {len(verdicts)} pass", tone="pass"))
        note = ""
        if advice and advice.can_advise and "fail" in verdicts.values():
            why = "no assumption tried overturns it" if advice.variants else "the fit is usable"
            note = f"These judge the fit. The advice stands, since {why}."
        yield Badges("Checks", badges, note)
        detail: list[Block] = [
            self._index_table(species),
            *_checks(self._results, species, folder, self._checks, self._curves),
            self._alternatives(species),
        ]
        yield Details("Diagnostics", detail, "each index, each check, and refits")

    def _index_table(self, species: str) -> Table:
        table = self._indices.rows(species)
        rows: Cells = [
            [
                Cell(name, f"{table['first_year'][at]} to {table['last_year'][at]}"),
                str(table["values"][at]),
                *(_statistic(column, table[column][at]) for column in _OF_INDICES),
            ]
            for at, name in enumerate(table.get("index", ()))
        ]
        note = f"A {NO_VALUE} means too few values. A MASE under 1 beats repeating the last value."
        return Table("Each index", ["Index", "Values", *_OF_INDICES.values()], rows, note)

    def _alternatives(self, species: str) -> Table:
        rows: Cells = []
        for name in self._sensitivity.under(species):
            own = [self._sensitivity.rows(species, name, quantity) for quantity in _OF_ALTERNATIVES]
            cells = [
                Cell(
                    str(banded(*(row[end][0] for end in ("estimate", "lower", "upper")))),
                    signed_percent(row["change"][0]),
                )
                for row in own
            ]
            remark = f"{rounded(own[0]['effective_size'][0])} effective draws"
            rows.append([Cell(f"With {name}", remark), *cells])
        columns = ["Alternative", *(label(self._results, name) for name in _OF_ALTERNATIVES)]
        note = "Medians and 95% bands, over the change, which few effective draws understate."
        return Table("Other priors, and refits without an index", columns, rows, note)


def _statistic(column: str, value: float) -> str:
    if np.isnan(value):
        return NO_VALUE
    return "<0.001" if column.endswith("_p") and value < 0.001 else rounded(value)


def _checks(
    results: Results, species: str, folder: str, checks: Lookup, curves: Lookup
) -> Iterator[Block]:
    for name in checks.under(species):
        row = checks.rows(species, name)
        badge, message = BADGES[row["verdict"][0]], row["message"][0]
        panels = {
            panel: {
                series: curves.rows(species, name, panel, series)
                for series in curves.under(species, name, panel)
            }
            for panel in curves.under(species, name)
        }
        if panels:
            path, title = f"{folder}/{name.replace('_', '-')}", f"{check_title(name)}, {species}"
            yield Figure(path, title, message, check_charts(results, name, panels), badge)
        else:
            verdict = "" if message.startswith("Not run") else f": {badge.text}"
            yield Text(message, opening=f"{check_title(name)}{verdict}.")
