"""The workflow and example that come with Shoal, in a checkout or an installed package."""

from pathlib import Path

import shoal


def bundled(name: str) -> Path:
    """The path of a file or folder that a checkout has at its top, such as the Snakefile."""
    package = Path(shoal.__file__).parent
    installed = package / "bundled"
    return (installed if installed.is_dir() else package.parent.parent) / name
