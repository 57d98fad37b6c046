"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from shoal.settings import Settings

DEFAULT_CONFIG = Path("config.yaml")

Config = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="Settings [default: config.yaml, if present]."),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="A.B=VALUE", help="Override one setting. May be repeated."),
]
Cores = Annotated[
    int | None, typer.Option("--cores", min=1, metavar="N", help="Cores to use [default: all].")
]


def chosen_settings(config: Path | None, overrides: list[str] | None) -> "Settings":
    """The settings that --config and --set describe."""
    from shoal.settings.file import load_settings

    if config is None and DEFAULT_CONFIG.is_file():
        config = DEFAULT_CONFIG
    return load_settings(config, overrides or ())
