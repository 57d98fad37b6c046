"""One run at a time in a folder of results."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shoal.errors import InputError
from shoal.runs.scenarios import SCENARIOS

STATE = ".shoal"
PATIENCE_SECONDS = 2.0


class BusyError(Exception):
    """Another process is changing the folder."""


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Hold the folder's lock. The system frees it however the process ends, SIGKILL included."""
    whole = out.resolve().parent.parent
    if out.resolve().parent.name == SCENARIOS and (whole / STATE).is_dir():
        out = whole  # a scenario's folder shares the lock of its workflow
    try:
        (out / STATE).mkdir(parents=True, exist_ok=True)
        file = (out / STATE / "lock").open("a")
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(
            f"{out}: cannot write results there ({error.strerror}). Give another --out."
        ) from None
    with file:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not _take(file.fileno()):
            if time.monotonic() > deadline:
                raise BusyError(f"{out}: another run is at work there. Try again when it ends.")
            time.sleep(0.05)
        yield


def _take(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
