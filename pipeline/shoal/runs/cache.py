"""Keeping the cache of fits and advice to what the next run may reuse."""

import json
import shutil
from pathlib import Path

from shoal.runs.provenance import digest
from shoal.runs.stored import write_json
from shoal.runs.workspace import CACHE, Plan


def record_use(state: Path, scenario: str, is_held: bool, plan: Plan, case: str) -> None:
    """Note the keys behind a scenario's new run, in place of those behind its last one."""
    own = plan.cases[case]
    accepted, held = (state / "in-use" / f"{digest(scenario, each)}.json" for each in (False, True))
    # The run that follows a held one crosses much the same bridge.
    advice = own.all_keys() if is_held else [own.advice, own.interactions or own.advice]
    write_json(_with_fits(advice, plan), held if is_held else accepted)
    if not is_held:
        held.unlink(missing_ok=True)


def _with_fits(advice: list[str], plan: Plan) -> list[str]:
    return [*advice, *(key for each in advice for key in plan.fits[each].values())]


def drop_unused(state: Path, plan: Plan, unfinished: list[str]) -> None:
    """Delete what no scenario's last run, nor an unfinished case, rests on.

    Kept runs have their own copies.
    """
    wanted = [
        key for name, own in plan.cases.items() if name in unfinished for key in own.all_keys()
    ]
    in_use = set(_with_fits(wanted, plan))
    for record in (state / "in-use").glob("*.json"):
        in_use.update(json.loads(record.read_bytes() or "[]"))
    trash = state / "work" / "trash"
    trash.mkdir(parents=True, exist_ok=True)
    for entry in (state / CACHE.name).glob("*"):
        if entry.name not in in_use:
            entry.rename(trash / entry.name)  # so that a kill cannot leave half an entry
    shutil.rmtree(trash)
