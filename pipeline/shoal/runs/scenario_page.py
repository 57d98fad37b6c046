"""The page and table that set the latest accepted run of each scenario side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.files import as_text, replacing
from shoal.report.charts.marks import Axis, Rule, forest
from shoal.report.render.blocks import Block, Cell, Custom, Figure, Section, Table, Text
from shoal.report.render.digits import banded, chance
from shoal.report.render.html import render_page
from shoal.runs.changes.inputs import flat_settings
from shoal.runs.changes.reference_points import COLUMNS, KEYS, LAST_YEAR, read_points, read_table
from shoal.runs.history.folder import History
from shoal.runs.history.stored_run import StoredRun
from shoal.runs.outcome import Outcome
from shoal.runs.scenarios import Scenario

POLICIES = {
    "status_quo": "Today's effort",
    "mmsy": "MMSY",
    "mmey": "MMEY",
    "risk_averse_mmey": "Risk-averse MMEY",
    "safe_catch": "Safe, most catch",
    "safe_profit": "Safe, most profit",
}
QUANTITIES = {
    "effort_multiple": "Effort, as a multiple of today's",
    "catch": "Yearly catch, in each scenario's own units",
    "profit": "Yearly profit, in each scenario's own units",
    "p_overharvested": "Chance that at least one species is overharvested",
}
_BANDS = "Medians, with 95% intervals. A dash means that the scenario's data do not give it."


@dataclass(frozen=True)
class _Entry:
    """A scenario with its latest accepted run."""

    scenario: Scenario
    run: StoredRun
    manifest: dict[str, Any]
    points: pd.DataFrame

    @property
    def name(self) -> str:
        return self.scenario.name

    def band(self, policy: str, species: str, quantity: str) -> Floats:
        """Estimate, lower and upper, which are NaN if the run lacks the point."""
        if (policy, species, quantity) not in self.points.index:
            return np.full(3, np.nan)
        return self.points.loc[(policy, species, quantity)].to_numpy()[:3]


def write_comparison(scenarios: Sequence[Scenario], outcomes: Mapping[str, Outcome]) -> Path:
    """Write comparison.html and comparison.csv beside the scenarios' folders, if they differ."""
    folder = scenarios[0].out.parent
    entries = [
        _Entry(each, run, run.manifest(), read_points(run))
        for each in scenarios
        if (run := History(each.out).latest())
    ]
    sections = [Section("scenarios", "Scenarios", list(_overview(entries, outcomes)))]
    for anchor, blocks in (("advice", list(_advice(entries))), ("stocks", list(_stocks(entries)))):
        sections += [Section(anchor, anchor.title(), blocks)] if blocks else []
    page = render_page("Scenarios compared", "Each by its latest accepted run", sections)
    _write_if_changed(_table(entries), folder / "comparison.csv")
    _write_if_changed(page, folder / "comparison.html")
    return folder / "comparison.html"


def _overview(entries: list[_Entry], outcomes: Mapping[str, Outcome]) -> Iterator[Block]:
    names = [entry.name for entry in entries]
    for name, outcome in outcomes.items():
        if outcome.result not in ("accepted", "unchanged"):
            state = "is not up to date" if name in names else "has no accepted run"
            yield Text(outcome.message, "fail", f"{name} {state}.")
    yield Text("Read a scenario's own report, and its flags, before you rely on its numbers.")
    links = [
        {
            "address": f"{entry.scenario.out.name}/history/{entry.run.name}/report.html",
            "text": f"{entry.name}: report of run {entry.run.name}",
        }
        for entry in entries
    ]
    links.append({"address": "comparison.csv", "text": "Every reference point, as CSV"})
    yield Custom("links.html", {"links": links})
    yield Table("How they differ", ["Setting", *names], _differences(entries))
    flags = [sorted(set(read_table(each.run.folder / "flags.csv")["flag"])) for each in entries]
    rows = [[name, ", ".join(own) or "none"] for name, own in zip(names, flags, strict=True)]
    yield Table("Flags", ["Scenario", "Flags raised"], rows, prose=1)


def _differences(entries: list[_Entry]) -> list[list[str]]:
    flat = [flat_settings(entry.manifest) for entry in entries]
    keys = dict.fromkeys(key for each in flat for key in each)
    values = {key: [each.get(key, "not set") for each in flat] for key in keys}
    inputs = [entry.manifest["inputs"] for entry in entries]
    data = [f"those of {entries[inputs.index(each)].name}" for each in inputs]
    return [[key, *row] for key, row in ({"data": data} | values).items() if len(set(row)) > 1]


def _advice(entries: list[_Entry]) -> Iterator[Block]:
    names = [entry.name for entry in entries]
    for quantity, caption in QUANTITIES.items():
        bands = _known(entries, {label: (each, "", quantity) for each, label in POLICIES.items()})
        if quantity == "effort_multiple" and bands:
            del bands[POLICIES["status_quo"]]
            axis, today = Axis("Effort, times today's"), [Rule(x=1, label="Today")]
            charts = [forest(axis, names, own, today, label) for label, own in bands.items()]
            reading = "An optimum has a 95% interval. A safe effort is one choice for all draws."
            yield Figure("effort", "How hard to fish", reading, charts)
        if bands:
            rows = [
                [name, *(_cell(own[row], quantity) for own in bands.values())]
                for row, name in enumerate(names)
            ]
            note = "" if quantity.startswith("p_") else _BANDS
            yield Table(caption, ["Scenario", *bands], rows, note)


def _stocks(entries: list[_Entry]) -> Iterator[Block]:
    species = sorted({point[1] for entry in entries for point in entry.points.index} - {""})
    for policy, quantity, caption in (
        (LAST_YEAR, "b_over_bmsy", "Biomass over Bmsy in the last year"),
        ("msy", "catch", "MSY, in each scenario's own units"),
    ):
        bands = _known(entries, {name: (policy, name, quantity) for name in species})
        rows = [[name, *(_cell(band, quantity) for band in own)] for name, own in bands.items()]
        if rows:
            yield Table(caption, ["Stock", *(entry.name for entry in entries)], rows, _BANDS)


def _known(entries: list[_Entry], points: dict[str, tuple[str, str, str]]) -> dict[str, Floats]:
    """Bands (scenario, 3) by label, for the points that any scenario has."""
    bands = {label: np.array([e.band(*point) for e in entries]) for label, point in points.items()}
    return {label: own for label, own in bands.items() if not np.isnan(own).all()}


def _cell(band: Floats, quantity: str) -> Cell | str:
    return chance(band[0]) if quantity.startswith("p_") else banded(*band)


def _table(entries: list[_Entry]) -> str:
    keys = ["scenario", "run", *KEYS]
    if not entries:
        return ",".join([*keys, *COLUMNS]) + "\n"
    table = pd.concat({(entry.name, entry.run.name): entry.points for entry in entries})
    table = table.rename_axis(keys).reset_index()
    table[["scenario", "species"]] = table[["scenario", "species"]].map(as_text)
    return table.to_csv(index=False, lineterminator="\n")


def _write_if_changed(text: str, path: Path) -> None:
    if not path.is_file() or path.read_bytes() != text.encode():
        with replacing(path) as draft:
            draft.write_bytes(text.encode())
