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

import shoal
from shoal.errors import InputError
from shoal.runs.startup import hide_executor_plugins, lasting_imports
from shoal.runs.workspace import PLAN, WORKSPACE_VARIABLE, Plan, cached

POLL_SECONDS = 0.1
# After an interrupt, Snakemake needs a moment to cancel its jobs on a cluster.
CANCEL_SECONDS = 20


SECONDS_BETWEEN_LINES = 2.0


class Progress:
    """Says a line whenever the workflow has moved on."""

    def __init__(self, workspace: Path, say: Callable[[str], None]) -> None:
        self._workspace, self._say = workspace, say
        self._plan: Plan | None = None
        self._stage, self._line, self._said_at = "", "", 0.0

    def __call__(self) -> None:
        """Look at the workspace."""
        stage, detail = self._state()
        line = stage + detail
        is_due = time.monotonic() - self._said_at > SECONDS_BETWEEN_LINES
        if stage != self._stage or (line != self._line and is_due):
            self._stage, self._line, self._said_at = stage, line, time.monotonic()
            self._say(line)

    def _state(self) -> tuple[str, str]:
        if self._plan is None and (self._workspace / PLAN).exists():
            self._plan = Plan.read(self._workspace)
        if self._plan is None or not self._plan.cases:
            return "Reading the data", ""
        fits = [key for batch in self._plan.batches for key in batch]
        if (fitted := self._count(fits)) < len(fits):
            return "Fitting stocks", f": {fitted} of {len(fits)} done"
        if self._count(list(self._plan.fits)) < len(self._plan.fits):
            return "Working out the advice", ""
        return "Writing the report", ""

    def _count(self, keys: list[str]) -> int:
        return sum((self._workspace / cached(key)).exists() for key in keys)


def bundled(name: str) -> Path:
    """The path of a file or folder that a checkout has at its top, such as the Snakefile."""
    package = Path(shoal.__file__).parent
    installed = package / "bundled"
    return (installed if installed.is_dir() else package.parent.parent) / name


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
            _signal_group(process.pid, signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(CANCEL_SECONDS)
            raise
        finally:
            _signal_group(process.pid, signal.SIGKILL)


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


def usable_cores() -> int:
    """Under a scheduler, that is fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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


def _signal_group(leader: int, number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, number)


def _stop_when_orphaned(lifeline: int) -> None:
    """The pipe closes when the parent ends, even by SIGKILL."""
    os.read(lifeline, 1)
    os.killpg(0, signal.SIGINT)
    time.sleep(CANCEL_SECONDS)
    os.killpg(0, signal.SIGKILL)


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
