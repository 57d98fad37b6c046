"""`shoal init`: a new project."""

import os
import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from shoal.errors import InputError

CONTENTS = ("config.yaml", "data/raw")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the project.")],
) -> None:
    """Start a project, with simulated example data and commented settings."""
    from shoal.runs.startup import bundled

    settings, data = (folder / name for name in CONTENTS)
    for path in (settings, data):
        if os.path.lexists(path) and not (path == data and _is_empty_folder(path)):
            raise InputError(f"{path}: already exists. Give a new folder; nothing was written.")
    try:
        data.mkdir(parents=True, exist_ok=True)
        for source in bundled(CONTENTS[1]).iterdir():
            shutil.copyfile(source, data / source.name)
        shutil.copyfile(bundled(CONTENTS[0]), settings)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}. Give another folder.") from None
    print(
        f"Wrote settings to {settings} and simulated example data to {data}. Next:\n"
        f"  cd {shlex.quote(str(folder))}\n"
        "  shoal run"
    )


def _is_empty_folder(path: Path) -> bool:
    return path.is_dir() and not any(path.iterdir())
