"""What a run's numbers depend on: its inputs, its settings and the software."""

import hashlib
import json
import os
import platform
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import shoal
from shoal.settings import Settings

FORMAT_VERSION = 2
PACKAGE = Path(shoal.__file__).parent
RECORDED_PACKAGES = (
    "emcee",
    "h5netcdf",
    "lmfit",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "scipy",
    "snakemake",
    "xarray",
)


def file_hash(path: Path) -> str:
    """SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_hashes(paths: Iterable[Path], folder: Path) -> dict[str, str]:
    """The hash of each file, by its path within `folder`."""
    return {path.relative_to(folder).as_posix(): file_hash(path) for path in sorted(paths)}


def files_in(folder: Path) -> list[Path]:
    """Every file in or below a folder."""
    return [path for path in folder.rglob("*") if path.is_file()]


def digest(*parts: object) -> str:
    """A short name for values that JSON can hold, the same whenever they are equal."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


@cache
def software() -> dict[str, Any]:
    """Versions, and a hash of Shoal's own files, since a checkout changes within one version."""
    own = {}
    for parent, folders, names in os.walk(PACKAGE):
        folders[:] = set(folders) - {"__pycache__", "bundled"}
        within = Path(parent).relative_to(PACKAGE).as_posix()
        for name in names:
            own[f"{within}/{name}"] = hashlib.sha256(Path(parent, name).read_bytes()).hexdigest()
    return {
        "shoal": shoal.__version__,
        "code": digest(own),
        "python": platform.python_version(),
        "packages": {name: _version(name) for name in RECORDED_PACKAGES},
    }


def _version(package: str) -> str:
    """importlib would parse all of the metadata, licences included, on every idle run."""
    found = distribution(package)
    line = re.search(r"^Version: *(\S+)", found.read_text("METADATA") or "", re.MULTILINE)
    return line[1] if line else found.version


def resolved(settings: Settings) -> dict[str, Any]:
    """The settings with their defaults. A stock's own entry holds only what it overrides."""
    tree = settings.model_dump(mode="json")
    overrides = settings.model_dump(mode="json", exclude_unset=True).get("stocks", {})
    default = settings.for_stock("default").model_dump(mode="json")
    return tree | {"stocks": overrides | {"default": default}}


def now() -> str:
    """The time in UTC, to the second, as ISO 8601."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def new_manifest(inputs: dict[str, str], settings: Settings) -> dict[str, Any]:
    """The manifest of a run that has no name or results yet."""
    return {
        "format_version": FORMAT_VERSION,
        "run": None,
        "previous": None,
        "created": now(),
        "seed": settings.seed,
        "inputs": inputs,
        "settings": resolved(settings),
        "software": software(),
        "objections": [],
        "fits": {},
        "headline": [],
    }


def same_origin(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two manifests have equal inputs, settings and software, and so equal numbers."""
    return origin(one) == origin(other)


def origin(manifest: dict[str, Any]) -> list[Any]:
    """The inputs, settings and software of a manifest."""
    return [manifest[part] for part in ("inputs", "settings", "software")]
