"""Copying the inputs, so that a file that changes during a run cannot mix into it."""

import shutil
from pathlib import Path

from shoal.errors import InputError
from shoal.ingest.files import input_files
from shoal.runs.history.provenance import file_hash
from shoal.runs.history.stored_run import StoredRun
from shoal.settings import Settings

_LINE_ENDS = (b"\n", b"\r")


def input_hashes(data: Path, settings: Settings) -> dict[str, str]:
    """The hash of each input file as it now stands."""
    try:
        return {path.name: file_hash(path) for path in input_files(data, settings)}
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be read ({error.strerror}). Mend or remove it."
        ) from None


def copy_inputs(data: Path, settings: Settings, copy: Path) -> None:
    """Copy the input files to a new folder."""
    copy.mkdir(parents=True)
    for path in input_files(data, settings):
        shutil.copyfile(path, copy / path.name)


def changed_meanwhile(data: Path) -> InputError:
    """The error for inputs that are no longer those that a run began with."""
    return InputError(f"{data}: files changed during the run. Run again once they are whole.")


def refuse_cut_files(data: Path, settings: Settings, previous: StoredRun) -> None:
    """Raise InputError if a file is the last accepted one, broken off within a line.

    Its last number may have lost digits and still look valid.
    """
    for path in input_files(data, settings):
        earlier = previous.inputs / path.name
        if not earlier.is_file() or earlier.stat().st_size <= path.stat().st_size:
            continue
        content, whole = path.read_bytes(), earlier.read_bytes()
        rest = whole[len(content) :]
        is_within_line = not content.endswith(_LINE_ENDS) and not rest.startswith(_LINE_ENDS)
        if content and whole.startswith(content) and is_within_line:
            raise InputError(
                f"{path.name}, row {len(content.splitlines())}: the file breaks off within this "
                f"row, which was longer in run {previous.name}. Copy the whole file again or, if "
                "the row is right, end it with a line break."
            )
