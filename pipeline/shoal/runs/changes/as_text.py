"""Kept runs in plain text: a list of them, and how two differ."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from shoal.errors import InputError
from shoal.runs.history.folder import History
from shoal.runs.history.stored_run import StoredRun
from shoal.wording import listed

if TYPE_CHECKING:
    import pandas as pd


def run_list(history: History) -> str:
    """One line for each run."""
    states = dict.fromkeys(history.accepted(), "accepted") | dict.fromkeys(history.held(), "held")
    manifests = {run.name: run.manifest() for run in states}
    rows = [("run", "made (UTC)", "state", "new in it")]
    for run in history.runs():
        manifest = manifests[run.name]
        made = manifest["created"].replace("T", " ")[:16]
        state = "latest" if run == history.latest() else states[run]
        if manifest["objections"] and state != "held":
            state += ", once held"
        rows.append((run.name, made, state, _news(manifest, manifests.get(manifest["previous"]))))
    return _columns(rows)


def _news(manifest: dict[str, Any], previous: dict[str, Any] | None) -> str:
    if previous is None:
        return "follows a pruned run" if manifest["previous"] else "first run"
    new, old = manifest["inputs"], previous["inputs"]
    news = [name for name in sorted(new | old) if new.get(name) != old.get(name)]
    news += [part for part in ("settings", "software") if manifest[part] != previous[part]]
    return listed(news) if news else "nothing"


def shifts_between(old: StoredRun, new: StoredRun) -> "pd.DataFrame":
    """The shift of every reference point from one run to another."""
    from shoal.runs.changes.reference_points import read_points, shifts

    return shifts(read_points(old), read_points(new))


def comparison(old: StoredRun, new: StoredRun) -> str:
    """How the data, the settings and the headline figures of two runs differ."""
    from shoal.ingest.data import read_data
    from shoal.report.changes import data_lines, shift_lines
    from shoal.runs.changes.inputs import data_changes, settings_changes

    figures = shift_lines(shifts_between(old, new))
    data = "Not compared, since a run's inputs were changed later, or this Shoal cannot read them."
    with suppress(InputError):
        old.check_origin()
        new.check_origin()
        changes = data_changes(*(read_data(run.inputs, run.settings()) for run in (old, new)))
        data = _table(("table", "change", "values", "series", "years", ""), data_lines(changes))
    settings = settings_changes(old.manifest(), new.manifest()).to_numpy().tolist()
    parts = {
        "Data": data,
        "Settings and software": _table(("setting", old.name, new.name), settings),
        "Advice": _table(("figure", old.name, new.name, "shift", "Monte Carlo error", ""), figures),
    }
    return "\n\n".join(f"{title}\n{text}" for title, text in parts.items())


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return _columns([header, *rows]) if rows else "No change."


def _columns(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
