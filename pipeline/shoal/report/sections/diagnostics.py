"""The checks of all fits at a glance."""

from shoal.report.facts import fitted_stocks, stock_addresses
from shoal.report.render.blocks import Cell, Cells, Items, Section, Table, Text
from shoal.report.results import Results
from shoal.report.sections.stock.check_charts import CHECKS
from shoal.report.sections.stock.checks import BADGES, Checks, check_title


def section(results: Results) -> Section | None:
    """Outside assessments have none."""
    checks, addresses = Checks(results), stock_addresses(results)
    verdicts = {name: own for name in fitted_stocks(results) if (own := checks.verdicts(name))}
    if not verdicts:
        return None
    names = list(dict.fromkeys(name for own in verdicts.values() for name in own))
    rows: Cells = [
        [
            Cell(species, address=addresses[species]),
            *(BADGES[own.get(name, "not_run")] for name in names),
        ]
        for species, own in verdicts.items()
    ]
    note = (
        "With many stocks and checks, a few warnings arise by chance. Not run is not a pass. A "
        "check judges the fit, and the verdict whether the advice survives other assumptions."
    )
    table = Table("Checks of each fit", ["Stock", *map(check_title, names)], rows, note)
    questions = Items(
        [Text(check.question, opening=f"{check.title}.") for check in CHECKS.values()]
    )
    return Section("diagnostics", "Checks", [table, questions], "all stocks, and what each asks")
