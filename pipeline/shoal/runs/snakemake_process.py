"""Running Snakemake in a process of its own, which never outlives the run that started it."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from shoal.errors import InputError
from shoal.runs.startup import bundled, hide_executor_plugins, lasting_imports, usable_cores
from shoal.runs.workspace import LOGS, WORKSPACE_VARIABLE, Workspace

POLL_SECONDS = 0.1
# After an interrupt, Snakemake needs a moment to cancel its jobs on a cluster.
CANCEL_SECONDS = 20
SECONDS_BETWEEN_LINES = 2.0
# What is said once a rule's first job has begun.
_NEWS = {
    "ingest": "Reading the data",
    "fit_least_squares": "Fitting stocks by least squares",
    "fit_mcmc": "Fitting stocks by MCMC",
    "aggregate_fleets": "Working out the advice",
    "reference_points": "Working out the advice",
    "risk_aversion": "Working out the advice",
    "report": "Writing the report",
}


class Progress:
    """Says a line whenever the workflow has moved on."""

    def __init__(self, workspace: Workspace, say: Callable[[str], None]) -> None:
        self._workspace, self._say = workspace, say
        self._said: set[str] = set()
        self._said_at, self._fits = 0.0, list[str]()

    def __call__(self) -> None:
        """Look at the workspace."""
        begun = {
            log.stem.partition("-")[0] for log in (self._workspace.state / LOGS).rglob("*.log")
        }
        for rule in filter(begun.__contains__, _NEWS):
            self._say_once(_NEWS[rule])
        if "fit_mcmc" in begun and time.monotonic() - self._said_at > SECONDS_BETWEEN_LINES:
            self._fits = self._fits or list(self._workspace.jobs())
            done = sum(self._workspace.cached("fit", key).exists() for key in self._fits)
            if 0 < done < len(self._fits):
                self._say_once(f"  {done} of {len(self._fits)} done")

    def _say_once(self, line: str) -> None:
        if line not in self._said:
            self._said.add(line)
            self._said_at = time.monotonic()
            self._say(line)


def snakemake_options(out: Path, cores: int | None, profiles: Sequence[str]) -> list[str]:
    """Snakemake's options for --cores and --profile."""
    if profiles:
        _check_paths_for_jobs(out)
    options = [f"--profile={_find_profile(name)}" for name in profiles]
    if cores or not profiles:
        options.append(f"--cores={cores or usable_cores()}")
    return options


def run_snakemake(workspace: Path, options: list[str], log: Path, tick: Callable[[], None]) -> None:
    """Run the workflow in a prepared workspace, calling `tick` while it works."""
    command = [sys.executable, "-P", "-m", __name__, f"--snakefile={bundled('Snakefile')}"]
    # Only --profile decides where the jobs run.
    environment = {name: os.environ[name] for name in os.environ if name != "SNAKEMAKE_PROFILE"}
    log.parent.mkdir(exist_ok=True)
    with (
        log.open("ab") as output,
        subprocess.Popen(
            [*command, *options],
            cwd=workspace,
            env=environment | {WORKSPACE_VARIABLE: str(workspace)},
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as process,
    ):
        try:
            while process.poll() is None:
                tick()
                time.sleep(POLL_SECONDS)
            tick()
        except KeyboardInterrupt:
            _interrupt(process.pid)
            with suppress(subprocess.TimeoutExpired):
                process.wait(CANCEL_SECONDS)
            raise
        finally:
            _kill(process.pid)


def _check_paths_for_jobs(out: Path) -> None:
    """In a job's script, Snakemake quotes paths with repr(), and Python's own path not at all."""
    for path in map(str, (out.resolve(), bundled("Snakefile"))):
        if repr(path)[1:-1] != path or ("'" in path and set(path) & set("$`")):
            raise InputError(
                f"{path}: Snakemake cannot pass this path to a cluster. Rename the folder so that "
                "it has no apostrophe or backslash."
            )
    if re.search(r"[^\w@%+=:,./-]", sys.executable):
        raise InputError(
            f"{sys.executable}: Snakemake cannot pass this path to a cluster. Install Shoal in a "
            "folder whose path has no spaces, quotes or the like."
        )


def _find_profile(name: str) -> Path:
    places = [
        Path(name),
        Path("profiles", name),
        Path.home() / ".config" / "snakemake" / name,
        Path("/etc/xdg/snakemake", name),
        bundled("profiles") / name,
    ]
    for place in places:
        if place.is_file() or any(place.glob("config*.yaml")) or any(place.glob("profile*.yaml")):
            return place.absolute()
    raise InputError(
        f"--profile {name}: no such profile. Give 'slurm', or the folder of a Snakemake profile."
    )


def _interrupt(leader: int) -> None:
    """Ask Snakemake to cancel its jobs. Windows has no groups to signal, and no cluster's jobs."""
    if not hasattr(os, "killpg"):
        return _kill(leader)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGINT)


def _kill(leader: int) -> None:
    """End Snakemake and all that it started."""
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)
        return
    import psutil

    with suppress(psutil.Error):
        first = psutil.Process(leader)
        for process in (*first.children(recursive=True), first):
            with suppress(psutil.Error):
                process.kill()


def _stop_when_orphaned(lifeline: int) -> None:
    """The pipe closes when the parent ends, even by SIGKILL."""
    os.read(lifeline, 1)
    _interrupt(os.getpid())
    time.sleep(CANCEL_SECONDS)
    _kill(os.getpid())


def _main() -> None:
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # A shell starts background commands with SIGINT ignored, and children inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_stop_when_orphaned, args=[lifeline], daemon=True).start()
    if not any(option.startswith("--profile") for option in sys.argv):
        hide_executor_plugins()
    with lasting_imports():
        from snakemake.cli import main  # type: ignore[import-untyped]

    main(sys.argv[1:])


if __name__ == "__main__":
    _main()
