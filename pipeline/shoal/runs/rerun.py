"""Repeating a kept run from scratch, to check that it gives the same numbers."""

import tempfile
from pathlib import Path

import pandas as pd

from shoal.errors import InputError
from shoal.runs.changes.inputs import settings_changes
from shoal.runs.changes.reference_points import (
    COLUMNS,
    KEYS,
    NEXT_YEAR,
    error_of_median,
    read_points,
    read_table,
    shifts,
)
from shoal.runs.history.folder import History
from shoal.runs.history.stored_run import StoredRun
from shoal.runs.scenarios import Scenario
from shoal.runs.status import Journal
from shoal.runs.workflow import Request, run_workflow
from shoal.wording import listed

CATCH_ADVICE = "catch_advice.csv"
# One figure beyond this fails the rerun, and among thousands chance puts several beyond three.
MAX_ERRORS = 5
MAX_EXAMPLES = 5
# These vary with the draws, but their table gives them no Monte Carlo error.
WITHOUT_ERROR = ("binds", "relative_risk_aversion", "risk_aversion", "species_overharvested")
# No setting restores what format 1 had wrong in these policies.
CORRECTED = ("full_cost_mmey", "separate_fleets", "limit_mmey")


def repeat(run: StoredRun, into: Path | None, cores: int | None) -> tuple[bool, str]:
    """Whether the run is reproduced, and an account of that.

    The same software must give every table to the last digit. Other software draws other random
    numbers, so it need only agree to within Monte Carlo error.
    """
    run.check_origin()
    if into is not None and into.exists() and (into.is_file() or any(into.iterdir())):
        raise InputError(f"--into {into}: already in use. Give a new or empty folder.")
    with tempfile.TemporaryDirectory() as scratch:
        out = into or Path(scratch)
        scenario = Scenario(run.inputs, out, run.settings_file, changes=run.former_defaults())
        request = Request(scenario, cores=cores)
        outcome = run_workflow(request, Journal(out, is_quiet=False))
        if outcome.run is None:
            return False, f"Run {run.name} could not be repeated. {outcome.message}"
        return _verdict(run, History(out).find(outcome.run))


def _verdict(run: StoredRun, again: StoredRun) -> tuple[bool, str]:
    before, after = _table_hashes(run), again.hashes()
    different = [name for name, recorded in before.items() if after.get(name) != recorded]
    if not different:
        account = f"Run {run.name} gave the same numbers: its {len(before)} tables are identical."
        return True, account
    agrees, finding = _agreement(run, again)
    is_same_software = run.manifest()["software"] == again.manifest()["software"]
    is_reproduced = agrees and not is_same_software
    if is_reproduced:
        lines = [f"Run {run.name} is reproduced to within Monte Carlo error, by other software."]
    else:
        lines = [f"Run {run.name} gave other numbers in {listed(different)}."]
    changes = settings_changes(run.manifest(), again.manifest())
    known = changes[changes["previous"] != "not set"].to_numpy()
    lines += [f"  {key} was {was}, and is now {now}" for key, was, now in known]
    lines.append(finding)
    if is_same_software:
        lines.append("The software is the same. Another kind of processor can round differently.")
    return is_reproduced, "\n".join(lines)


def _agreement(run: StoredRun, again: StoredRun) -> tuple[bool, str]:
    """Whether the first run's figures are all found again, but for chance, and that in words."""
    if lost := sorted(set(_table_hashes(run)) - set(again.hashes())):
        return False, f"The rerun lacks {listed(lost)}."
    try:
        old, new = _figures(run), _figures(again)
    except InputError as error:
        return False, str(error)
    if old.empty:
        return False, "The run has no estimates with a Monte Carlo error to compare."
    moved = shifts(old, new).dropna(subset="previous")
    is_chance = moved["shift"].abs() <= MAX_ERRORS * moved["mc_error"]
    apart = moved[moved["beyond_error"] & ~is_chance]
    is_corrected = apart["policy"].isin(CORRECTED) & (run.manifest()["format_version"] == 1)
    corrected, apart = apart.loc[is_corrected, "policy"].unique(), apart[~is_corrected]
    finding = (
        f"Of {len(moved):,} figures of status and advice, {len(apart):,} moved by more than "
        f"{MAX_ERRORS} Monte Carlo standard errors."
    )
    if len(corrected):
        finding += f" That leaves out {listed(corrected)}, which this release corrects."
    examples = [
        f"  {' '.join(filter(None, map(str, row[:3])))}: {row.previous:.4g}, now {row.current:.4g}"
        for row in apart.head(MAX_EXAMPLES).itertuples(index=False)
    ]
    return apart.empty, "\n".join([finding, *examples])


def _figures(run: StoredRun) -> pd.DataFrame:
    """The reference points, each stock's status, and where the advised catch takes it."""
    points = read_points(run)
    points = points[~points.index.isin(WITHOUT_ERROR, level="quantity")]
    # Near a threshold of the verdict, chance alone decides which scenario leads.
    points = points.drop(NEXT_YEAR, level="policy", errors="ignore")
    if CATCH_ADVICE not in run.hashes():
        return points
    settings = run.settings()
    advice = read_table(run.folder / CATCH_ADVICE).query("scenario == 'advice' and lower > 0")
    advice = advice[advice["quantity"].isin(["f_over_fmsy", "b_over_bmsy"])]
    advice = advice.assign(policy="advice", ess=min(settings.policy.draws, settings.mcmc.min_ess))
    advice["mc_error"] = error_of_median(advice)
    return pd.concat([points, advice.set_index(KEYS)[COLUMNS]])


def _table_hashes(run: StoredRun) -> dict[str, str]:
    """The tables of changes are left out, since they describe two runs."""
    return {
        name: recorded
        for name, recorded in run.manifest()["files"].items()
        if name.endswith(".csv") and "/" not in name and not name.startswith("changes")
    }
