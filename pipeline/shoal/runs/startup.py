"""Starting a run's processes: what the install and the machine offer, and cheap imports."""

import atexit
import gc
import os
import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import shoal

_EXECUTOR_PLUGIN = "snakemake_executor_plugin_"


def bundled(name: str) -> Path:
    """The path of a file or folder that a checkout has at its top, such as the Snakefile."""
    package = Path(shoal.__file__).parent
    installed = package / "bundled"
    return (installed if installed.is_dir() else package.parent.parent) / name


def usable_cores() -> int:
    """Under a scheduler, that is fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Spare the collector from searching modules for garbage: now, later and at exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)


def numba_has_a_cache(package: Path) -> bool:
    """Whether numba can write beside the package or in the user's cache. It fails otherwise."""
    users = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "numba").absolute()
    nearest = next(folder for folder in (users, *users.parents) if os.path.lexists(folder))
    return any(os.access(each, os.W_OK) and each.is_dir() for each in (package, nearest))


def hide_executor_plugins() -> None:
    """Snakemake imports every executor that it finds, and Slurm's brings in pandas."""
    find = pkgutil.iter_modules

    def others(*arguments: Any, **options: Any) -> Iterator[pkgutil.ModuleInfo]:
        found = find(*arguments, **options)
        return (module for module in found if not module.name.startswith(_EXECUTOR_PLUGIN))

    pkgutil.iter_modules = others
