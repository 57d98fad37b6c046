"""What the terminal says when a run has been accepted. The manifest keeps it."""

from pathlib import Path
from typing import TYPE_CHECKING

from shoal.runs.history.folder import History
from shoal.runs.outcome import Outcome

if TYPE_CHECKING:
    from shoal.report.results import Results


def headline(results: "Results") -> list[str]:
    """The advice for the fishery and how far to trust it, in a few lines."""
    from shoal.policy.verdict.verdict import read_verdicts

    if (verdict := read_verdicts(results.tables).get("")) is None:
        return ["There is no advice. flags.csv says why."]
    return [line for line in (f"For {verdict.year}: {verdict.action}", verdict.trust) if line]


def with_headline(outcome: Outcome, out: Path) -> str:
    """The outcome's message, under the headline of the run if one was made."""
    if outcome.result != "accepted" or outcome.run is None:
        return outcome.message
    return "\n".join([*History(out).find(outcome.run).manifest()["headline"], outcome.message])
