"""Copying the inputs, so that a file that changes during a run cannot mix into it."""

import shutil
from pathlib import Path

from shoal.errors import InputError
from shoal.ingest.files import input_files
from shoal.runs.history.provenance import file_hash, file_hashes, files_in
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


def copy_inputs(data: Path, settings: Settings, copy: Path) -> dict[str, str]:
    """Copy the input files to a new folder, and return the hashes of the copies."""
    copy.mkdir(parents=True)
    for path in input_files(data, settings):
        shutil.copyfile(path, copy / path.name)
    return file_hashes(files_in(copy), copy)


def refuse_cut_files(new: StoredRun, previous: StoredRun) -> None:
    """Raise InputError if a file is the last accepted one, broken off within a line.

    Its last number may have lost digits and still look valid.
    """
    for path in files_in(new.inputs):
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
