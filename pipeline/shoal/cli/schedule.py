"""`shoal schedule`: entries for cron, systemd and scrontab."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli.options import Config, Cores, Overrides
from shoal.cli.run import (
    DEFAULT_DATA,
    DEFAULT_OUT,
    Data,
    OnFailure,
    OnSuccess,
    Out,
    Profiles,
    Scenarios,
)
from shoal.errors import InputError, suggestion

CORES_OF_A_CLUSTER_JOB = 2


def schedule(
    system: Annotated[
        str | None,
        typer.Argument(metavar="[SYSTEM]", help="cron, systemd or scrontab [default: all three]."),
    ] = None,
    every: Annotated[
        str, typer.Option(metavar="PERIOD", help="hour, day, monday ... sunday, or month.")
    ] = "day",
    at: Annotated[str, typer.Option(metavar="HH:MM", help="Local time of the run.")] = "04:00",
    data: Data = DEFAULT_DATA,
    out: Out = DEFAULT_OUT,
    config: Config = None,
    overrides: Overrides = None,
    cores: Cores = None,
    profiles: Profiles = None,
    scenarios: Scenarios = None,
    on_success: OnSuccess = None,
    on_failure: OnFailure = None,
) -> None:
    """Print entries that call `shoal run` in the current folder at set times. Installs nothing."""
    from shoal.runs.history.snapshot import input_hashes
    from shoal.runs.scenarios import Scenario
    from shoal.runs.schedule import ENTRIES, Task, Timetable
    from shoal.runs.snakemake_process import snakemake_options
    from shoal.runs.workflow import Request

    if system is not None and system not in ENTRIES:
        raise InputError(f"{system}: unknown scheduler. {suggestion(system, ENTRIES)}")
    timetable = Timetable.parse(every, at)
    # A slip should show now, and not in the night.
    snakemake_options(out, cores, profiles or ())
    for each in Request(Scenario.given(data, out, config, overrides), scenarios).scenarios():
        input_hashes(each.data, each.settings())

    options = [
        ("data", data),
        ("out", out),
        ("config", config),
        *(("set", each) for each in overrides or ()),
        ("cores", cores),
        *(("profile", each) for each in profiles or ()),
        ("scenarios", scenarios),
        ("on-success", on_success),
        ("on-failure", on_failure),
    ]
    given = (f"--{name}={value}" for name, value in options if value is not None)
    command = (sys.executable, "-P", "-m", "shoal", "run", "--scheduled", *given)
    # A scheduler's PATH is short, and Slurm's commands are often elsewhere.
    sbatch = shutil.which("sbatch") if profiles else None
    path = (str(Path(sbatch).parent),) if sbatch else ()
    task = Task(Path.cwd(), command, path, out, cores or CORES_OF_A_CLUSTER_JOB)
    entries = [ENTRIES[name](task, timetable) for name in ([system] if system else ENTRIES)]
    print("\n".join(entries), end="")
