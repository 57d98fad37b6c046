"""One run at a time in a folder of results."""

import os
import random
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from shoal.errors import InputError
from shoal.runs.scenarios import SCENARIOS

STATE = ".shoal"
PATIENCE_SECONDS = 2.0


class BusyError(Exception):
    """Another process is changing the folder."""


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Hold the folder's lock. It is free again however the process ends, SIGKILL included."""
    whole = out.resolve().parent.parent
    if out.resolve().parent.name == SCENARIOS and (whole / STATE).is_dir():
        out = whole  # a scenario's folder shares the lock of its workflow
    state = (out / STATE).absolute()
    try:
        state.mkdir(parents=True, exist_ok=True)
        file = (state / "lock").open("a")
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(
            f"{out}: cannot write results there ({error.strerror}). Give another --out."
        ) from None
    with file, ExitStack() as release:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while rival := _take(file.fileno(), state, release):
            if time.monotonic() > deadline:
                raise BusyError(f"{out}: another run is at work there. {rival}")
            time.sleep(random.uniform(0.02, 0.1))  # so that two rivals do not keep meeting
        yield


def _take(descriptor: int, state: Path, release: ExitStack) -> str | None:
    """None once the lock is held, or else advice on the run that holds it."""
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return "Try again when it ends."
    except (ImportError, AttributeError, OSError):  # Windows, and some network file systems
        return _claim(state, release)
    return None


def _claim(state: Path, release: ExitStack) -> str | None:
    """Leave a file that names this process, and withdraw it if a live process has one too."""
    own = state / f"claim-{os.getpid()}-{_start_of(os.getpid())}-{socket.gethostname()}"
    try:
        own.touch(exist_ok=False)
    except FileExistsError:
        return "Try again when it ends."
    for other in set(state.glob("claim-*-*-*")) - {own}:
        _, pid, start, host = other.name.split("-", 3)
        if host != socket.gethostname():
            own.unlink()
            return f"It is on {host}. If it has ended, delete {other}."
        if pid.isdigit() and _start_of(int(pid)) == start:
            own.unlink()
            return "Try again when it ends."
        other.unlink(missing_ok=True)
    release.callback(own.unlink, missing_ok=True)
    return None


def _start_of(pid: int) -> str | None:
    """When a live process began, which tells it from a later one with the same number."""
    import psutil

    try:
        process = psutil.Process(pid)
        is_dead = process.status() == psutil.STATUS_ZOMBIE
        return None if is_dead else f"{process.create_time():.0f}"
    except psutil.Error:
        return None
