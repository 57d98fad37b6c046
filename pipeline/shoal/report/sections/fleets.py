"""Fleets and economics: next year's quotas, the path of effort, the accounts and the what-ifs."""

from shoal.report.facts import EffortAdvice
from shoal.report.render.blocks import Block, Section
from shoal.report.results import Results
from shoal.report.sections.economics import accounts, next_year, what_ifs


def section(results: Results) -> Section | None:
    """There is none without effort data."""
    decision = EffortAdvice.of(results)
    if decision is None:
        return None
    blocks: list[Block] = [
        *next_year.blocks(results, decision),
        *accounts.blocks(results, decision),
        *what_ifs.blocks(results, decision),
    ]
    return Section(
        "fleets", "Fleets and economics" if decision.aim == "profit" else "Fleets", blocks
    )
