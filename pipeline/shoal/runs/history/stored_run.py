"""One run's folder: its inputs, settings, results and manifest."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from shoal.errors import InputError
from shoal.files import replacing
from shoal.runs.history.migration import upgraded
from shoal.runs.history.provenance import FORMAT_VERSION, file_hash, file_hashes, files_in, resolved
from shoal.settings import Settings
from shoal.settings.file import load_settings
from shoal.settings.overrides import Value, differing, with_values
from shoal.wording import listed

MANIFEST = "manifest.json"
STOCKS = "stocks"
_NOT_RESULTS = ("inputs", "settings.yaml")


def write_json(content: object, path: Path) -> None:
    """Write JSON so that no reader sees half of it, even after a loss of power."""
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, indent=2) + "\n")
        flush(draft)


def flush(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    is_windows = os.name == "nt"  # which flushes only files, and those only if open for writing
    if is_windows and (path.is_dir() or not os.access(path, os.W_OK)):
        return
    descriptor = os.open(path, os.O_RDWR if is_windows else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def flush_all(folder: Path) -> None:
    """Wait until a folder and all within it is on the disk."""
    for path in [*folder.rglob("*"), folder]:
        flush(path)


@dataclass(frozen=True)
class StoredRun:
    """The folder of a run, whether it is accepted, held back or still being written."""

    folder: Path

    @property
    def name(self) -> str:
        """Such as 0007-2025-03-31: the run's number and its date in UTC."""
        return self.folder.name

    @property
    def number(self) -> int:
        """Its place in the order of runs, from 1."""
        return int(self.name.partition("-")[0])

    @property
    def inputs(self) -> Path:
        """The folder with a copy of every input file."""
        return self.folder / "inputs"

    @property
    def settings_file(self) -> Path:
        """The settings as they were given, overrides included."""
        return self.folder / "settings.yaml"

    def given_settings(self) -> Settings:
        """The settings in its file, with today's defaults."""
        return load_settings(self.settings_file)

    def settings(self) -> Settings:
        """The settings that the run used, even if a default has changed since."""
        return with_values(self.given_settings(), self.former_defaults())

    def former_defaults(self) -> tuple[Value, ...]:
        """The values that the run used, where its file of settings would now give others."""
        today = resolved(self.given_settings())
        return tuple(differing(self.manifest()["settings"], today))

    def write_settings(self, settings: Settings) -> None:
        """Keep only what was set, since a stock's entry is merged with the default key by key."""
        tree = settings.model_dump(mode="json", exclude_unset=True)
        self.settings_file.write_text(yaml.safe_dump(tree, sort_keys=False))

    def manifest(self) -> dict[str, Any]:
        """The manifest. Raises InputError if it is damaged or comes from a later Shoal."""
        path = self.folder / MANIFEST
        try:
            manifest = json.loads(path.read_bytes())
            is_later = manifest["format_version"] > FORMAT_VERSION
        except (OSError, ValueError, LookupError, TypeError):
            raise InputError(
                f"{path}: missing or damaged. Restore it from a backup, or move the folder "
                f"{self.name} elsewhere."
            ) from None
        if is_later:
            raise InputError(
                f"{path}: format version {manifest['format_version']}, but this Shoal reads up "
                f"to {FORMAT_VERSION}. Upgrade Shoal, or give another --out."
            )
        return upgraded(manifest)

    def write_manifest(self, manifest: dict[str, Any]) -> None:
        """Write the manifest, with the hash of each file that the folder holds besides inputs."""
        files = [
            path
            for path in files_in(self.folder)
            if path != self.folder / MANIFEST and not path.is_relative_to(self.inputs)
        ]
        write_json(manifest | {"files": file_hashes(files, self.folder)}, self.folder / MANIFEST)

    def hashes(self) -> dict[str, str]:
        """The recorded hash of every file but the manifest, by its path within the folder."""
        manifest = self.manifest()
        inputs = {f"inputs/{name}": each for name, each in manifest["inputs"].items()}
        return manifest["files"] | inputs

    def results(self) -> set[str]:
        """Names of the files and folders of results, the manifest among them."""
        names = {path.partition("/")[0] for path in self.manifest()["files"]}
        return {MANIFEST, *names} - set(_NOT_RESULTS)

    def has_intact(self, path: str, recorded: str) -> bool:
        """Whether the file at a path within the folder has the given hash."""
        return (self.folder / path).is_file() and file_hash(self.folder / path) == recorded

    def damaged(self, within: tuple[str, ...] = ("",)) -> list[str]:
        """The files that were changed or removed since the run, among paths that start so."""
        hashes = {path: each for path, each in self.hashes().items() if path.startswith(within)}
        return [path for path, each in hashes.items() if not self.has_intact(path, each)]

    def check_origin(self) -> None:
        """Raise InputError unless the inputs and settings are those that the run used."""
        if damaged := self.damaged(_NOT_RESULTS):
            raise InputError(
                f"{self.folder}: {listed(damaged)} changed after the run. Restore from a backup."
            )
