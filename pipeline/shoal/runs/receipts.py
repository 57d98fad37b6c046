"""Work that is kept between runs. It counts only while its files match the receipt beside them."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from shoal.files import remove
from shoal.runs.history.provenance import file_hashes, files_in

RECEIPT = "receipt.json"
Condition = Literal["whole", "missing", "outdated", "damaged"]


@contextmanager
def keeping(folder: Path, key: str, scratch: Path) -> Iterator[Path]:
    """An empty folder to fill, which then takes the place of `folder`, with its receipt."""
    draft = Path(tempfile.mkdtemp(dir=scratch)) / folder.name
    draft.mkdir()
    yield draft
    receipt = {"key": key, "files": file_hashes(files_in(draft), draft)}
    (draft / RECEIPT).write_text(json.dumps(receipt, indent=2))
    folder.parent.mkdir(parents=True, exist_ok=True)
    remove(folder)
    draft.rename(folder)


def condition(folder: Path, key: str) -> Condition:
    """Whether a folder holds, unchanged, the work that has this key."""
    if not (folder / RECEIPT).exists():
        return "missing"
    try:
        receipt = json.loads((folder / RECEIPT).read_bytes())
        if receipt["key"] != key:
            return "outdated"
        paths = [folder / name for name in receipt["files"]]
        if not all(path.exists() for path in paths):
            return "missing"
        return "whole" if file_hashes(paths, folder) == receipt["files"] else "damaged"
    except (OSError, ValueError, LookupError, TypeError):
        return "damaged"


def verified(folder: Path, key: str) -> Path:
    """The folder, which a step is about to read."""
    if (found := condition(folder, key)) != "whole":
        raise OSError(f"{folder} is {found}. Run again, and it is made anew.")
    return folder
