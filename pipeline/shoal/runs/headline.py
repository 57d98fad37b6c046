"""What the terminal says when a run has been accepted. The manifest keeps it."""

from pathlib import Path

from shoal.runs.history.folder import History
from shoal.runs.outcome import Outcome


def with_headline(outcome: Outcome, out: Path) -> str:
    """The outcome's message, under the headline of the run if one was made."""
    if outcome.result != "accepted" or outcome.run is None:
        return outcome.message
    return "\n".join([*History(out).find(outcome.run).manifest()["headline"], outcome.message])
