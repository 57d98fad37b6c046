"""What the terminal says when a run has been accepted. The manifest keeps it."""

from pathlib import Path

from shoal.runs.history.folder import History
from shoal.runs.outcome import Outcome


def with_headline(outcome: Outcome, out: Path) -> str:
    """The outcome's message, under the headline of the run if one was made."""
    if outcome.result != "accepted" or outcome.run is None:
        return outcome.message
    history = History(out)
    lines = list(history.find(outcome.run).manifest()["headline"])
    if lines and (sheet := history.folder / "advice.html").exists():
        lines.append(f"The advice sheet: {sheet}")
    return "\n".join([*lines, outcome.message])
