"""The page and table that set the latest accepted run of each scenario side by side."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.files import as_text, replacing
from shoal.flags import FISHERY
from shoal.policy.catalogue import policy_title
from shoal.policy.verdict.verdict import read_verdicts
from shoal.report.charts.marks import Axis, Rule, forest
from shoal.report.lookup import Lookup
from shoal.report.names import renamed, with_spaces
from shoal.report.render.blocks import (
    Block,
    Cell,
    Cells,
    Details,
    Figure,
    Link,
    Section,
    Table,
    Text,
)
from shoal.report.render.digits import banded, chance
from shoal.report.render.html import render_page
from shoal.report.results import Results, without_data
from shoal.runs.changes.inputs import flat_settings
from shoal.runs.changes.reference_points import COLUMNS, KEYS
from shoal.runs.comparison.entries import Entry
from shoal.runs.comparison.pool import Pool, table_file, update_pool
from shoal.runs.comparison.stocks import StockComparison, advised
from shoal.runs.history.folder import History
from shoal.runs.outcome import EXIT_STATUS, Outcome
from shoal.runs.scenarios import Scenario
from shoal.wording import percent

POLICIES = ("status_quo", "safe_profit", "safe_catch", "best_risk_averse", "mmsy", "mmey")
QUANTITIES = {
    "effort_multiple": "Effort, as a multiple of today's",
    "catch": "Yearly catch, in each scenario's own units",
    "profit": "Yearly profit, in each scenario's own units",
    "p_overharvested": "Chance that at least one species is overharvested",
}
_BANDS = "Medians, with 95% intervals. A dash means that the scenario's data do not give it."
_LINKED_TABLES = ("status", "catch_advice", "kobe_matrix")


def write_comparison(
    scenarios: Sequence[Scenario], outcomes: Mapping[str, Outcome]
) -> tuple[Path, Pool]:
    """Write comparison.html, comparison.csv and any pool beside the scenarios' folders."""
    folder = scenarios[0].out.parent
    entries = [
        Entry(each, run)
        for each in scenarios
        if each.name in outcomes and (run := History(each.out).latest())
    ]
    current = [each for each in entries if EXIT_STATUS[outcomes[each.name].result] == 0]
    weights = {each.name: each.weight for each in scenarios if each.weight}
    pool = update_pool(weights, current, folder)
    pooled = without_data(pool.tables, {})
    stocks = StockComparison(entries, pooled)
    parts = {
        "Scenarios": _overview(entries, outcomes),
        "Advice": [*_verdicts(entries), *stocks.advised_catches()],
        "Pooled": _pool(pool, pooled, weights),
        "Stocks": stocks.blocks(),
        "Effort": _policies(entries),
    }
    sections = [Section(title.lower(), title, list(blocks)) for title, blocks in parts.items()]
    # The first section quotes the settings, so its names stay as they were typed.
    sections[1:] = renamed(sections[1:], with_spaces(stocks.species))
    is_simulated = any("simulated_data" in each.flags for each in entries)
    title = "Scenarios compared" + (" (simulated data)" if is_simulated else "")
    page = render_page(title, "Each by its latest accepted run", [s for s in sections if s.blocks])
    _write_if_changed(_table(entries), folder / "comparison.csv")
    _write_if_changed(page, folder / "comparison.html")
    return folder / "comparison.html", pool


def _overview(entries: list[Entry], outcomes: Mapping[str, Outcome]) -> Iterator[Block]:
    names = [entry.name for entry in entries]
    for name, outcome in outcomes.items():
        if EXIT_STATUS[outcome.result]:
            state = "is not up to date" if name in names else "has no accepted run"
            yield Text(outcome.message, "fail", f"{name} {state}.")
    yield Text(
        "Read a scenario's own report before you rely on its numbers. Its name leads there.",
        links=[Link("Every reference point, as CSV", "comparison.csv")],
    )
    rows: Cells = [
        [Cell(each.name, f"run {each.run.name}", address=each.report), differences]
        for each, differences in zip(entries, _differences(entries), strict=True)
    ]
    yield Table("How they differ", ["Scenario", "Settings and data"], rows, prose=1)
    shared = set.intersection(*(each.flags for each in entries)) if entries else set()
    flags = [["All", ", ".join(sorted(shared)) or "none"]]
    flags += [
        [each.name, ", ".join(sorted(each.flags - shared)) or "no others"] for each in entries
    ]
    yield Details("Flags", [Table("Flags raised", ["Scenario", "Flags"], flags, prose=1)])


def _differences(entries: list[Entry]) -> Iterator[str]:
    """The first scenario's value of all that differs, and then what each other one changes."""
    inputs = [entry.manifest["inputs"] for entry in entries]
    flat = [
        {"data": f"those of {entries[inputs.index(own)].name}"} | flat_settings(entry.manifest)
        for entry, own in zip(entries, inputs, strict=True)
    ]
    keys = dict.fromkeys(key for each in flat for key in each)
    differing = [key for key in keys if len({each.get(key) for each in flat}) > 1]
    for place, own in enumerate(flat):
        changed = [key for key in differing if own.get(key) != flat[0].get(key)]
        values = [f"{key}: {own.get(key, 'not set')}" for key in changed if place]
        if place:
            yield "; ".join(values) or f"As {entries[0].name}"
        else:
            given = "; ".join(f"{key}: {own[key]}" for key in differing if key in own)
            yield f"The others are compared with this. {given}".strip()


def _verdicts(entries: list[Entry]) -> Iterator[Table]:
    rows: Cells = [
        [each.name, verdict.action, Cell(verdict.trust, tone=verdict.level)]
        for each in entries
        if (verdict := each.verdicts.get(FISHERY))
    ]
    if rows:
        yield Table("What each advises", ["Scenario", "Action", "Trust"], rows, prose=2)


def _pool(pool: Pool, pooled: Results, weights: Mapping[str, float]) -> Iterator[Block]:
    yield from (Text(problem, "warn" if pool.tables else "fail") for problem in pool.problems)
    if not pool.tables:
        return
    total = sum(weights.values())
    shares = ", ".join(f"{name} {percent(weight / total)}" for name, weight in weights.items())
    yield Text(
        f"The scenarios' draws are mixed in the shares that their weights give: {shares}. The "
        "catch rule is then applied to the mixture, so the pool's catch is no average of theirs. "
        "Effort and money are not pooled.",
        links=[Link(table_file(name), table_file(name)) for name in _LINKED_TABLES],
    )
    status = Lookup(pooled, "status", "species", "quantity")
    quadrants = Lookup(pooled, "kobe_status", "species")
    rows: Cells = [
        [
            species,
            *(status(species, name).cell for name in ("b_over_bmsy", "f_over_fmsy")),
            percent(quadrants.rows(species)["p_green"][0]),
            chance(quadrants.rows(species)["p_red"][0]),
            advised(verdict),
        ]
        for species, verdict in read_verdicts(pool.tables).items()
    ]
    columns = ["B/Bmsy", "F/Fmsy", "Chance of Kobe green", "Chance of Kobe red", "Advised catch"]
    note = "Medians over 95% bands. Each stock's catch scenarios and Kobe matrix are under Stocks."
    yield Table("Pooled status and advice", ["Stock", *columns], rows, note)


def _policies(entries: list[Entry]) -> Iterator[Block]:
    names = [entry.name for entry in entries]
    for quantity, caption in QUANTITIES.items():
        bands = _known(entries, {policy_title(each): (each, "", quantity) for each in POLICIES})
        if quantity == "effort_multiple" and bands:
            del bands[policy_title("status_quo")]
            axis, today = Axis("Effort, times today's"), [Rule(x=1, label="Today")]
            charts = [forest(axis, names, own, today, label) for label, own in bands.items()]
            reading = (
                "These are the model's efforts, before the verdict weighs them, so they need not "
                "be advised. An optimum has a 95% interval. A safe effort is one choice for all "
                "draws."
            )
            yield Figure("effort", "Effort in the long run", reading, charts)
        if bands:
            rows = [
                [name, *(_cell(own[row], quantity) for own in bands.values())]
                for row, name in enumerate(names)
            ]
            note = "" if quantity.startswith("p_") else _BANDS
            yield Table(caption, ["Scenario", *bands], rows, note)


def _known(entries: list[Entry], points: dict[str, tuple[str, str, str]]) -> dict[str, Floats]:
    """Bands (scenario, 3) by label, for the points that any scenario has."""
    bands = {label: np.array([e.band(*point) for e in entries]) for label, point in points.items()}
    return {label: own for label, own in bands.items() if not np.isnan(own).all()}


def _cell(band: Floats, quantity: str) -> Cell | str:
    return chance(band[0]) if quantity.startswith("p_") else banded(*band)


def _table(entries: list[Entry]) -> str:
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
